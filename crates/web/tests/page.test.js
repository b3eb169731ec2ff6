import assert from 'node:assert/strict';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { after, describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { galleryBlorb, launchChromium, scratch, story, storyPath, throckWeb } from './support.js';

const SIZES = {
  desktop: { viewport: { width: 1280, height: 800 } },
  phone: { viewport: { width: 390, height: 780 }, isMobile: true, hasTouch: true },
};
const browser = await launchChromium();
after(() => browser.close());

function published(name, ...more) {
  const file = path.join(scratch, `${name}.html`);
  if (!fs.existsSync(file)) throckWeb('publish', ...(name === 'empty' ? [] : [storyPath(name)]), '-o', file, ...more);
  return file;
}

/** Opens a page from disk. The test fails if that throws, breaks its own policy, or asks for anything. */
async function open(t, file, size = 'desktop', prepare) {
  const context = await browser.newContext(SIZES[size]);
  context.setDefaultTimeout(60_000);
  const [page, problems] = [await context.newPage(), []];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('request', (request) => /^(file|blob|data):/.test(request.url()) || problems.push(request.url()));
  t.after(async () => (await context.close(), assert.deepEqual(problems, [])));
  if (prepare) await page.addInitScript(prepare);
  await page.goto(pathToFileURL(file).href);
  const field = page.locator('.field:visible');
  const see = (text, where = '.buffer') => page.locator(where, { hasText: text }).first().waitFor();
  const type = async (line, reply, where) => {
    await field.fill(line);
    await field.press('Enter');
    if (reply) await see(reply, where);
  };
  const click = (name) => page.getByRole('button', { name, exact: true }).last().click();
  const download = async (name) => {
    const [file] = await Promise.all([page.waitForEvent('download'), click(name)]);
    return fs.readFileSync(await file.path());
  };
  return { page, field, see, type, click, download };
}

/** Waits until the browser has stored so many pieces of the past. */
async function stored(page, count) {
  const pieces = () =>
    new Promise((resolve) => {
      indexedDB.open('throck').onsuccess = ({ target }) =>
        (target.result.transaction('past').objectStore('past').count().onsuccess = (done) =>
          resolve(done.target.result));
    });
  while ((await page.evaluate(pieces)) < count) await page.waitForTimeout(50);
}

for (const size of Object.keys(SIZES)) {
  describe(size, () => {
    test('plays, resumes, rewinds and maps', async (t) => {
      const { page, field, see, type, click } = await open(t, published('cellar.ulx'), size);
      await type('no', 'Kitchen');
      await type('take lamp', 'Taken');
      await stored(page, 3);
      await page.reload();
      await see('Taken');
      await field.press('ArrowUp');
      assert.equal(await field.inputValue(), 'take lamp');
      await field.fill('drop la');
      await see('lamp', '.strip');
      await field.press('Tab');
      assert.equal(await field.inputValue(), 'drop lamp');

      await click('Undo');
      await page.locator('.buffer', { hasText: 'Taken' }).waitFor({ state: 'detached' });
      await click('Rewind');
      await page.locator('.moment', { hasText: 'take lamp' }).click();
      await see('Taken');
      await click('Map');
      await see('Kitchen', '.chart .here');
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth), 0);
    });

    test('pages long text, and keeps the prompt in sight when the keyboard is up', async (t) => {
      const { page, field, see, type } = await open(t, published('stage.ulx'), size);
      await type('long');
      await page.locator('.more:visible').waitFor();
      while (await page.locator('.more').isVisible()) await field.press('PageDown');
      await page.setViewportSize({ ...SIZES[size].viewport, height: 360 });
      await page.waitForFunction(() => {
        const [field, pane] = ['.buffer .field', '.buffer'].map((it) =>
          document.querySelector(it).getBoundingClientRect(),
        );
        return pane.bottom <= 360 && field.bottom <= pane.bottom && field.top >= pane.top;
      });
      await type('wide', '灯台');
      await see('is wide', '[role=log]');
    });
  });
}

test('takes keys, terminators, clicks, forms and timers, and shows styles', async (t) => {
  const { page, field, see, type, click } = await open(t, published('stage.ulx'));
  await type('styles', 'Plain');
  const [red, green] = (
    await page.locator('.buffer span', { hasText: 'Red' }).evaluate((it) => getComputedStyle(it).color)
  ).match(/[\d.]+/g);
  assert.ok(red > 2 * green);
  await type('erase', 'A clean page');
  await page.keyboard.press('x');
  await page.getByLabel('Command').waitFor();
  await type('function', 'End with F2');
  await field.press('F2');
  await see('Ended by');
  await type('click', 'Click above');
  await page.locator('.grid').click({ position: { x: 30, y: 5 } });
  await see('Clicked at 0, 0');
  await type('form', 'Name:', '.grid');
  await type('Ada', 'Hello, Ada');
  await type('hurry', 'Quick');
  await page.keyboard.type('slowly', { delay: 70 });
  await page.keyboard.press('Enter');
  await see('You typed slowly');
  await type('end', 'has ended', '.notice');
  await click('Take back the turn');
  await type('width', 'The screen is');
});

test('draws, plays sound, and keeps a hostile title as text', async (t) => {
  const title = '</title></script><img src=x onerror="throw 1">';
  const listen = () => {
    const { start } = AudioBufferSourceNode.prototype;
    AudioBufferSourceNode.prototype.start = function (when) {
      window.loudest = Math.max(window.loudest ?? 0, ...this.buffer.getChannelData(0).slice(0, 1000));
      start.call(this, when);
    };
  };
  const { page, see, type } = await open(
    t,
    published('gallery.ulx', '--blorb', galleryBlorb(title)),
    'desktop',
    listen,
  );
  await type('paint', 'Painted');
  assert.deepEqual([await page.title(), await page.locator('h1').textContent()], [title, title]);
  const pixels = await page
    .locator('canvas')
    .evaluate((canvas) => [5, 20, 70].map((at) => canvas.getContext('2d').getImageData(at, 20, 1, 1).data.join()));
  assert.deepEqual(pixels, ['255,255,0,255', '0,0,128,255', '255,0,0,255']);
  await type('point', 'Point at it');
  await page.locator('canvas').click({ position: { x: 9, y: 4 } });
  await see(/You point at (8|9), (3|4)/);
  await type('hang', 'stands in a line');
  await page.locator('img[data-link]').click();
  await see('Graphics 1, sound 1');
  await type('chime', /Faded 33.*Ended 22.*Ended 11.*Silence/);
  assert.ok((await page.evaluate(() => window.loudest)) > 0.1);
});

test('saves, downloads and loads, in a page that was given its story', async (t) => {
  const { page, see, type, click, download } = await open(t, published('empty'));
  const upload = (name, buffer) =>
    page.locator('input[type=file]').setInputFiles({ name, buffer, mimeType: 'application/octet-stream' });
  await upload('notes.z5', Buffer.from('no story'));
  await see('notes.z5 cannot be played', '.problem');
  const dataTransfer = await page.evaluateHandle(
    (bytes) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(bytes)], 'lamp.z5'));
      return transfer;
    },
    [...story('lamp.z5')],
  );
  await page.dispatchEvent('body', 'drop', { dataTransfer });
  await type('south', 'Jetty', '.grid');
  await type('save');
  await page.getByLabel('Name', { exact: true }).fill('mine');
  await page.keyboard.press('Enter');
  await type('north', 'Kitchen', '.grid');
  await click('Files');
  const save = await download('Download mine.glksave');
  assert.equal(save.toString('latin1', 8, 12), 'IFZS');
  assert.match(`${await download('Download the transcript')}`, /The Last Lamp.*south.*Fog lies.*north/s);
  await upload('other.sav', save.subarray(0, 30));
  await see('other.sav cannot be restored', '.notice');
  await click('Files');
  await upload('other.sav', save);
  await see('Jetty', '.grid');
});

test('an endless turn and a fault can be taken back', async (t) => {
  const { type, see, click } = await open(t, published('probe.z5'));
  await type('count', 'Count: 1');
  await type('spin');
  await click('Undo');
  await type('fault', 'has failed', '.notice');
  await see('Last words');
  await click('Take back the turn');
  await type('count', 'Count: 2');
});

test('says when storage is denied or full, and plays on', async (t) => {
  const refusals = {
    'does not let the page store': () =>
      (IDBFactory.prototype.open = () => {
        throw new DOMException('', 'SecurityError');
      }),
    'storage is full': () =>
      (IDBObjectStore.prototype.put = () => {
        throw new DOMException('', 'QuotaExceededError');
      }),
  };
  for (const [message, refuse] of Object.entries(refusals)) {
    const { type, see } = await open(t, published('probe.z5'), 'desktop', refuse);
    await type('count', 'Count: 1');
    await see(message, '.notice');
  }
});

test('the template plays as Inform releases it', async (t) => {
  const folder = path.join(scratch, 'interpreter');
  throckWeb('publish', '--inform7', '-o', folder);
  const manifest = fs.readFileSync(path.join(folder, '(manifest).txt'), 'utf8');
  const part = (name) => manifest.split(`[${name}]\n`)[1].split('\n[]')[0].replace('[ENCODEDSTORYFILE]', 'story.js');
  fs.writeFileSync(
    path.join(folder, 'story.js'),
    part('BASESIXTYFOURTOP') + story('lamp.ulx').toString('base64') + part('BASESIXTYFOURTAIL'),
  );
  fs.writeFileSync(
    path.join(scratch, 'play.html'),
    `<!doctype html><head>${part('INTERPRETERHEAD')}</head><body>${part('INTERPRETERBODY')}`,
  );
  const { type } = await open(t, path.join(scratch, 'play.html'));
  await type('south', 'Fog lies on the water');
});
