// Plays in a build of Parchment, with our files served in place of its engines'.

import assert from 'node:assert/strict';
import * as fs from 'node:fs';
import { createServer } from 'node:http';
import * as path from 'node:path';
import { test } from 'node:test';
import { dist, launchChromium, storyPath } from './support.js';

const TYPES = { '.js': 'text/javascript', '.html': 'text/html', '.css': 'text/css' };
const skip = !process.env.PARCHMENT && 'set PARCHMENT to a built checkout of curiousdannii/parchment';

function fileFor(url) {
  const name = path.basename(url);
  if (/^(glulxe|bocfel)\./.test(name)) return path.join(dist, name.endsWith('.js') ? 'emglken.js' : 'throck.wasm');
  return /\.(ulx|z5)$/.test(name) ? storyPath(name) : path.join(process.env.PARCHMENT, url);
}

test('Parchment plays, colours, saves and restores', { skip }, async (t) => {
  const server = createServer((request, response) => {
    const file = fileFor(new URL(request.url, 'http://localhost').pathname);
    fs.readFile(file, (error, bytes) =>
      response
        .writeHead(error ? 404 : 200, { 'content-type': TYPES[path.extname(file)] ?? 'application/octet-stream' })
        .end(bytes),
    );
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const browser = await launchChromium();
  t.after(async () => (await browser.close(), server.close()));
  const page = await browser.newPage();
  page.setDefaultTimeout(60_000);
  const open = (story) => page.goto(`http://127.0.0.1:${server.address().port}/index.html?story=/${story}`);
  const see = (where, text) => page.locator(where, { hasText: text }).first().waitFor();
  const type = async (line) => {
    await page.locator('.LineInput:enabled').fill(line);
    await page.keyboard.press('Enter');
  };

  for (const story of ['stage.ulx', 'stage.z5']) {
    await open(story);
    await type('styles');
    const [red, green] = (
      await page.locator('.BufferWindow span', { hasText: 'Red' }).evaluate((it) => getComputedStyle(it).color)
    ).match(/\d+/g);
    assert.ok(red > 2 * green);
    await type('end');
    await see('.BufferWindow', 'That is all');
    assert.equal(await page.locator('.Input:enabled').count(), 0);
  }

  await open('lamp.ulx');
  await type('south');
  await see('.GridWindow', 'Jetty');
  await type('save');
  await page.locator('dialog[open] #filename_input').fill('jetty');
  await page.locator('dialog[open] button.submit').click();
  await type('north');
  await see('.GridWindow', 'Kitchen');
  await open('lamp.ulx');
  await type('restore');
  await page.locator('dialog[open]').getByText('jetty').click();
  await page.locator('dialog[open] button.submit').click();
  await see('.GridWindow', 'Jetty');
});
