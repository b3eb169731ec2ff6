// What the commands read: a story, and the package's own files.

import * as fs from 'node:fs';
import * as path from 'node:path';
import { isBlorb, withStory } from '../engine/blorb.js';
import { messageOf, type Bytes } from '../engine/bridge.js';
import { Engine, type Story } from '../engine/story.js';

/** Ends the program with a message, and a status as throck's: 1 for a story's fault, and 2 for anything else. */
export class Failure extends Error {
  readonly status: number;

  constructor(message: string, status = 2) {
    super(message);
    this.status = status;
  }
}

/** Names the file in any error of `work`. */
export function concerning<T>(file: string, work: () => T, status?: number): T {
  try {
    return work();
  } catch (error) {
    // Node's own form is "ENOENT: no such file or directory, open 'name'".
    const reason = messageOf(error).replace(/^E[A-Z]+: ([^,]*),.*/s, '$1');
    throw error instanceof Failure ? error : new Failure(`${file}: ${reason}`, status);
  }
}

/** Without what would drive a terminal. */
export function report(message: string): void {
  fs.writeSync(2, `throck-web: ${message.replace(/\p{Cc}/gu, '\uFFFD')}\n`);
}

export function packaged(name: string): Buffer<ArrayBuffer> {
  return fs.readFileSync(new URL(name, import.meta.url));
}

function blorbBeside(file: string): string | undefined {
  const { dir, name } = path.parse(file);
  const names = ['.blb', '.blorb', '.zblorb', '.gblorb'].map((suffix) => name.toLowerCase() + suffix);
  const namesakes = fs.readdirSync(dir || '.').filter((other) => names.includes(other.toLowerCase()));
  // A name proves nothing: some bare stories are published as `.gblorb`.
  return namesakes.map((other) => path.join(dir, other)).find((other) => isBlorb(fs.readFileSync(other)));
}

/** A story, and one file that has it with its pictures and sounds. */
export async function openStory(file: string, blorb: string | undefined): Promise<{ story: Story; bytes: Bytes }> {
  const loading = Engine.from(packaged('throck.wasm'), report);
  const own: Bytes = concerning(file, () => fs.readFileSync(file));
  const resources = blorb ?? (isBlorb(own) ? undefined : concerning(file, () => blorbBeside(file)));
  const bytes = resources ? concerning(resources, () => withStory(fs.readFileSync(resources), own)) : own;
  const engine = await loading;
  return { story: concerning(file, () => engine.open(bytes)), bytes };
}
