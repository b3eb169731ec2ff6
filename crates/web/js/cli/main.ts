#!/usr/bin/env node
// The `throck-web` command: arguments and wiring only.

import { parseArgs } from 'node:util';
import manifest from '../../package.json' with { type: 'json' };
import { messageOf } from '../engine/bridge.js';
import { serve } from './remglk.js';
import { Failure, report } from './story.js';

const HELP = `Plays Z-machine and Glulx stories in a browser, or under Node.js.

throck-web publish [STORY] -o FILE   Write one page that plays STORY, or any story that is dropped on it
    --title TEXT                     The page's title, in place of the story's own
throck-web publish --inform7 -o DIR  Write a template for "Release along with an interpreter"
throck-web --remglk STORY            Speak RemGlk's JSON on standard input and output
    --seed N                         Make the random numbers repeatable
    --filedir DIR                    Keep saves and the story's files here, not in the current folder
    --engine auto|reference          What runs the story's code
    --strict                         Stop at small illegal acts that are otherwise forgiven

--blorb FILE names a story's pictures and sounds, if they are not in it or beside it under its name.`;

const OPTIONS = {
  output: { type: 'string', short: 'o' },
  title: { type: 'string' },
  inform7: { type: 'boolean' },
  blorb: { type: 'string' },
  remglk: { type: 'boolean' },
  seed: { type: 'string' },
  filedir: { type: 'string' },
  engine: { type: 'string' },
  strict: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'V' },
} as const;

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  const allow = (words: number, ...names: string[]): void => {
    const stray = Object.keys(values).find((name) => !names.includes(name));
    if (stray) throw new Failure(`--${stray} does not go with the other arguments; see --help`);
    if (positionals.length > words) throw new Failure(`unexpected argument "${positionals[words]}"; see --help`);
  };
  if (values.help) return console.log(HELP);
  if (values.version) return console.log(`throck-web ${manifest.version}`);

  if (values.remglk) {
    allow(1, 'remglk', 'seed', 'filedir', 'engine', 'strict', 'blorb');
    const { engine = 'auto', strict } = values;
    if (positionals[0] === undefined) throw new Failure('--remglk needs a story');
    if (engine !== 'auto' && engine !== 'reference') throw new Failure('--engine must be auto or reference');
    const seed = values.seed === undefined ? undefined : Number(/^\d+$/.exec(values.seed)?.[0]);
    if (seed !== undefined && seed >>> 0 !== seed) throw new Failure('--seed must be a number from 0 to 4294967295');
    return serve(positionals[0], values.blorb, values.filedir ?? '.', { seed, engine, strict });
  }

  if (positionals[0] !== 'publish') throw new Failure('say "publish STORY -o FILE" or "--remglk STORY"; see --help');
  if (values.output === undefined) throw new Failure('publish needs -o, and where to write');
  // Its libraries take time to load, which a game need not wait for.
  const { publish, writeTemplate } = await import('./publish.js');
  if (values.inform7) {
    allow(1, 'inform7', 'output');
    return writeTemplate(values.output);
  }
  allow(2, 'output', 'title', ...(positionals.length > 1 ? ['blorb'] : []));
  return publish(positionals[1], values.blorb, values.title, values.output);
}

try {
  await main();
} catch (error) {
  report(messageOf(error));
  process.exitCode = error instanceof Failure ? error.status : 2;
}
