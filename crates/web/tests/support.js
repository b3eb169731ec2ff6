// What the tests share. They run against the package as it is installed, in the folder that THROCK_PACKAGE names.

import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import * as os from 'node:os';
import * as path from 'node:path';
import { pathToFileURL } from 'node:url';
import { crc32, deflateSync } from 'node:zlib';

const repository = path.resolve(import.meta.dirname, '../../..');
export const dist = path.resolve(process.env.THROCK_PACKAGE ?? `${repository}/target/web/package`, 'dist');
export const cli = path.join(dist, 'cli.js');
export const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'throck-web-'));
process.on('exit', () => fs.rmSync(scratch, { recursive: true, force: true }));

export const packaged = (name) => import(pathToFileURL(path.join(dist, name)));
export const storyPath = (name) => path.join(repository, 'story-tests', name);
export const story = (name) => fs.readFileSync(storyPath(name));
export const throckWeb = (...words) => execFileSync(process.execPath, [cli, ...words], { stdio: 'pipe' });

const words = (...numbers) => Buffer.from(Uint32Array.from(numbers).buffer).swap32();
const chunk = (id, data) => Buffer.concat([Buffer.from(id), words(data.length), data, Buffer.alloc(data.length % 2)]);

/** One pixel. */
function png(red, green, blue) {
  const part = (id, data) =>
    Buffer.concat([words(data.length), Buffer.from(id), data, words(crc32(Buffer.concat([Buffer.from(id), data])))]);
  const header = Buffer.concat([words(1, 1), Buffer.from([8, 2, 0, 0, 0])]);
  const pixels = deflateSync(Buffer.from([0, red, green, blue]));
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    part('IHDR', header),
    part('IDAT', pixels),
    part('IEND', Buffer.alloc(0)),
  ]);
}

/** A level tone at 44,100 Hz. */
function aiff(frames) {
  const common = Buffer.concat([
    Buffer.from([0, 1]),
    words(frames),
    Buffer.from([0, 8, 0x40, 0x0e, 0xac, 0x44, 0, 0, 0, 0, 0, 0]),
  ]);
  return Buffer.concat([
    Buffer.from('AIFF'),
    chunk('COMM', common),
    chunk('SSND', Buffer.concat([words(0, 0), Buffer.alloc(frames, 16)])),
  ]);
}

/** Writes the pictures and sounds of `gallery`, with no story, and gives the path. */
export function galleryBlorb(title = 'Gallery') {
  const resources = [
    ['Pict', 1, chunk('PNG ', png(255, 0, 0))],
    ['Pict', 2, chunk('PNG ', png(0, 255, 0))],
    ['Snd ', 3, chunk('FORM', aiff(22050))],
    ['Snd ', 4, chunk('FORM', aiff(22050))],
  ];
  let at = 24 + 12 * resources.length;
  const entries = resources.map(([usage, number, data]) =>
    Buffer.concat([Buffer.from(usage), words(number, (at += data.length) - data.length)]),
  );
  const record = `<ifindex><story><bibliographic><title><![CDATA[${title}]]></title></bibliographic></story></ifindex>`;
  const body = [
    chunk('RIdx', Buffer.concat([words(resources.length), ...entries])),
    ...resources.map((it) => it[2]),
    chunk('IFmd', Buffer.from(record)),
  ];
  const file = path.join(scratch, 'resources.blb');
  fs.writeFileSync(file, chunk('FORM', Buffer.concat([Buffer.from('IFRS'), ...body])));
  return file;
}

export async function launchChromium() {
  const { chromium } = await import('playwright-core');
  const onPath = process.env.PATH.split(path.delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => path.join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM ?? onPath.find((file) => fs.existsSync(file));
  if (!executablePath) throw new Error('these tests need chromium on the path, or in CHROMIUM');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}
