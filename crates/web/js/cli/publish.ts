// `throck-web publish`: one page, or a template for Inform 7.

import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Assets } from '../page/assets.js';
import { writeAtomically } from './disk.js';
import { concerning, Failure, openStory, packaged } from './story.js';

/** In base64, a larger one nears the longest string that a browser can have. */
const MAX_STORY_BYTES = 256 << 20;

function packed(bytes: Uint8Array): string {
  return gzipSync(bytes, { level: 9 }).toString('base64');
}

function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A JavaScript literal that cannot end its script element. */
function literal(value: unknown): string {
  return JSON.stringify(value).replaceAll('<', '\\u003c');
}

function modules(hasSound: boolean): Assets {
  return { engine: packed(packaged('throck.wasm')), mixer: hasSound ? packed(packaged('mixer.wasm')) : undefined };
}

function page(title: string, assets: Assets): string {
  const script = `${packaged('page.js').toString()}throckPage.start(${literal(assets)});`;
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${createHash('sha256').update(script).digest('base64')}' 'wasm-unsafe-eval'`,
    "style-src 'unsafe-inline'",
    'img-src blob: data:',
    'worker-src blob:',
    "base-uri 'none'",
    "form-action 'none'",
  ];
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<title>${escaped(title)}</title>
<link rel="icon" href="data:,">
<body>
<noscript>This story needs JavaScript.</noscript>
<script>${script}</script>
</html>
`;
}

/** With no story, the page opens whichever is dropped on it. */
export async function publish(
  file: string | undefined,
  blorb: string | undefined,
  title: string | undefined,
  output: string,
): Promise<void> {
  let html: string;
  if (file === undefined) {
    html = page(title ?? 'throck', modules(true));
  } else {
    const { story, bytes } = await openStory(file, blorb);
    if (bytes.length > MAX_STORY_BYTES) throw new Failure(`${file}: a page can hold at most 256 MiB`);
    const isOutput = (input?: string): boolean =>
      input !== undefined && fs.realpathSync(input) === fs.realpathSync(output);
    if (fs.existsSync(output) && [file, blorb].some(isOutput)) throw new Failure(`${output}: it is the story itself`);
    const info = story.info();
    title ??= info.title ?? path.parse(file).name;
    html = page(title, { ...modules(info.sounds > 0), story: packed(bytes), title });
  }
  concerning(output, () => writeAtomically(output, html));
}

/** Inform's releaser reads this, and fills in the names in square brackets. */
const MANIFEST = `! A template for "Release along with an interpreter", written by throck-web.

[INTERPRETERVERSION]
throck
[]

[INTERPRETERVM]
gz
[]

[INTERPRETERHEAD]
<script src="interpreter/throck.js" charset="utf-8" defer></script>
<script src="interpreter/[ENCODEDSTORYFILE]" defer></script>
[]

[INTERPRETERBODY]
<noscript>This story needs JavaScript.</noscript>
[]

[INBROWSERPLAY]
To play it here and now, follow the link 'Play In-Browser'.
[]

[BASESIXTYFOURTOP]
throckPlay(\`
[]

[BASESIXTYFOURTAIL]
\`);
[]

throck.js
`;

export function writeTemplate(folder: string): void {
  const play = `function throckPlay(story) { throckPage.start({ ...${literal(modules(true))}, story }); }\n`;
  concerning(folder, () => {
    fs.mkdirSync(folder, { recursive: true });
    writeAtomically(path.join(folder, 'throck.js'), packaged('page.js').toString() + play);
    writeAtomically(path.join(folder, '(manifest).txt'), MANIFEST);
  });
}
