import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import * as path from 'node:path';
import { test } from 'node:test';
import { cli, dist, galleryBlorb, packaged, scratch, story, storyPath } from './support.js';

const { load, MemoryFiles, ThrockError } = await packaged('throck.js');
const engine = await load({ warn() {} });
const start = (name, options) => engine.open(story(name)).start(options);
const INIT = { type: 'init', gen: 0, metrics: { width: 80, height: 24 } };

for (const name of ['probe.ulx', 'probe.z5']) {
  test(`${name}: a seed repeats the dice, and each new engine has its own`, async () => {
    const roll = async (options) => (await (await load()).open(story(name)).start(options).command('roll')).text;
    assert.equal(await roll({ seed: 7 }), await roll({ seed: 7 }));
    assert.notEqual(await roll(), await roll());
  });

  test(`${name}: snapshots and forks go their own ways`, async () => {
    const game = start(name);
    await game.command('count');
    const [snapshot, fork] = [game.snapshot(), game.fork()];
    await game.command('count');
    assert.match((await fork.command('count')).text, /Count: 2\./);
    assert.match((await start(name, { snapshot }).command('count')).text, /Count: 2\./);
    assert.throws(() => game.restore(snapshot.slice(0, 40)), ThrockError);
    assert.match((await game.command('count')).text, /Count: 3\./);
  });

  test(`${name}: an endless turn lets timers run, and can be taken back`, async () => {
    const game = start(name);
    await game.advance();
    const [before, stopper] = [game.snapshot(), new AbortController()];
    setTimeout(() => stopper.abort(), 30);
    const spinning = game.command('spin', stopper);
    await assert.rejects(game.command('count'), /still running/);
    await assert.rejects(spinning, { name: 'AbortError' });
    game.restore(before);
    assert.match((await game.command('count')).text, /Count: 1\./);
  });
}

test('a snapshot from the native throck opens', async () => {
  const sample = (name) => fs.readFileSync(storyPath(`../crates/throck/tests/samples/${name}`));
  const game = engine.open(sample('probe.ulx')).start({ snapshot: sample('probe.ulx.1.snapshot') });
  assert.match((await game.command('count')).text, /Count: [2-9]\./);
});

test("the clock and the files are the host's", async () => {
  const files = new MemoryFiles();
  const game = start('probe.ulx', { files, clock: { now: () => 1234000, offset: () => 0 } });
  assert.match((await game.command('clock')).text, /Time: 1234\./);
  await game.fork().command('write');
  assert.equal(files.read('note.glkdata'), undefined);
  await game.command('write');
  assert.ok(files.read('note.glkdata').length > 0);
});

test('bad input and faults are errors with a cause', async () => {
  assert.throws(() => engine.open(Buffer.from('<html>Not found</html>')), /web page/);
  assert.throws(() => engine.open(story('lamp.z5'), Buffer.from('FORM')), /not a Blorb/);
  assert.throws(() => start('lamp.z5', { seed: -1 }), /seed/);
  const game = start('probe.ulx');
  await assert.rejects(game.command('fault'), /@div/);
  game.free();
  assert.throws(() => game.snapshot(), /freed/);
});

test('the world is seen', async () => {
  const game = start('cellar.ulx');
  await game.command('no');
  assert.ok(game.actions().some((command) => command.includes('lamp')));
  await game.command('take lamp');
  const { location, inventory, player } = game.world();
  assert.deepEqual([location.name, inventory[0].name], ['Kitchen', 'brass lamp']);
  assert.equal(game.objects().find(({ id }) => id === inventory[0].id).parent, player.id);
});

test('RemGlk events are answered, refused or fatal', async () => {
  const game = start('probe.z5');
  const { reply } = await game.answer(INIT);
  const line = (gen, value) => game.answer({ type: 'line', gen, window: reply.input[0].id, value });
  assert.equal((await line(9, 'count')).outcome, 'refused');
  assert.match(JSON.stringify(await line(1, 'count')), /"answered".*Count: 1/);
  assert.match(JSON.stringify(await line(2, 'fault')), /"failed".*Last words/);
});

test('AsyncGlk gets colours as CSS, sound, and `disable` at the end', async () => {
  const init = { ...INIT, support: ['garglktext', 'sounds'] };
  const game = start('stage.ulx');
  const { reply } = await game.answer(init);
  const line = async (gen, value) => (await game.answer({ type: 'line', gen, window: reply.input[0].id, value })).reply;
  const spans = (await line(1, 'styles')).content
    .flatMap(({ text = [] }) => text)
    .flatMap(({ content = [] }) => content);
  const css_styles = { color: '#E70000', 'background-color': '#FFFFFF' };
  assert.deepEqual(
    spans.find(({ text }) => text === 'Red'),
    { style: 'normal', text: 'Red', css_styles },
  );
  assert.deepEqual([reply.disable, (await line(2, 'end')).disable], [undefined, true]);

  const gallery = start('gallery.ulx');
  await gallery.answer(init);
  assert.match((await gallery.command('senses')).text, /sound 1/);
});

test('a bare story is joined to its Blorb', () => {
  const gallery = engine.open(story('gallery.ulx'), fs.readFileSync(galleryBlorb()));
  assert.deepEqual(
    [gallery.info().title, gallery.info().sounds, gallery.picture(2)[1], gallery.picture(9)],
    ['Gallery', 2, 0x50, undefined],
  );
});

test('the command saves to disk, outlives a malformed event, and names what is wrong', () => {
  const run = (words, events = []) =>
    spawnSync(process.execPath, [cli, ...words], { cwd: scratch, input: events.join('\n'), encoding: 'utf8' });
  const events = [
    INIT,
    { type: 'line', gen: 1, window: 1, value: 'save' },
    { type: 'specialresponse', gen: 2, response: 'fileref_prompt', value: 'one' },
  ];
  const played = run(['--remglk', storyPath('lamp.ulx')], ['{oops}', ...events.map((event) => JSON.stringify(event))]);
  assert.deepEqual(
    played.stdout
      .trim()
      .split('\n\n')
      .map((reply) => JSON.parse(reply).type),
    ['error', 'update', 'update', 'update'],
  );
  assert.equal(fs.readFileSync(path.join(scratch, 'one.glksave'), 'latin1').slice(8, 12), 'IFZS');
  const missing = run(['--remglk', 'none.z5']);
  assert.deepEqual([missing.status, missing.stderr], [2, 'throck-web: none.z5: no such file or directory\n']);
  assert.equal(JSON.parse(missing.stdout).type, 'error');
  assert.match(run(['--remglk', '--seed', 'x', 'none.z5']).stderr, /--seed must be/);
});

test('a bare story that is named as a Blorb is not taken for its own pictures', () => {
  const file = path.join(scratch, 'bare.gblorb');
  fs.writeFileSync(file, story('lamp.ulx'));
  const played = spawnSync(process.execPath, [cli, '--remglk', file], { input: JSON.stringify(INIT) });
  assert.match(`${played.stdout}`, /The Last Lamp/);
});

/** A GlkOte that can be typed at. */
function frontEnd() {
  let options, deliver, last;
  const next = () => new Promise((resolve, reject) => (deliver = { resolve, reject }));
  const started = next();
  const send = (event) => (
    queueMicrotask(() => options.accept({ gen: last.gen, window: last.input[0]?.id, ...event })),
    next()
  );
  const GlkOte = {
    init: (given) => (options = given).accept({ ...INIT, support: ['garglktext', 'timer'], tzoffset: 60 }),
    update: (update) => (update.gen && (last = update), deliver.resolve(JSON.stringify(update))),
    error: (error) => deliver.reject(error),
  };
  const choose = (filename) => send({ type: 'specialresponse', response: 'fileref_prompt', value: { filename } });
  return { GlkOte, started, send, choose, type: (value) => send({ type: 'line', value }) };
}

async function savesAndRestores({ started, type, choose, send }) {
  await started;
  await type('south');
  await type('save');
  await choose('/usr/jetty.glksave');
  await type('north');
  await type('restore');
  assert.match(await choose('/usr/jetty.glksave'), /Jetty/);
  assert.equal(await send({ type: 'hyperlink', window: 99, value: 1 }), '{"type":"pass"}');
  assert.match(await type('quit'), /"disable":true/);
}

async function parchment(name, files) {
  const end = frontEnd();
  files.set(`/games/${name}`, story(name));
  const later = (work) => (path) => new Promise((resolve) => setTimeout(() => resolve(work(path))));
  const Dialog = {
    async: true,
    get_dirs: () => ({ system_cwd: '/games', working: '/tmp' }),
    set_storyfile_dir: () => ({ working: '/usr' }),
    exists: later((path) => files.has(path)),
    read: later((path) => files.get(path) ?? null),
    delete: later((path) => files.delete(path)),
    write: later((more) => Object.entries(more).forEach((entry) => files.set(...entry))),
  };
  const vm = await (
    await packaged('emglken.js')
  ).default({ wasmBinary: fs.readFileSync(path.join(dist, 'throck.wasm')) });
  vm.start({ arguments: [name], Dialog, GlkOte: end.GlkOte });
  return end;
}

test('as an Emglken engine, it saves through an asynchronous Dialog', async () => {
  await savesAndRestores(await parchment('lamp.ulx', new Map()));
  await savesAndRestores(await parchment('lamp.z5', new Map()));
});

test('as an Emglken engine, it fetches a file in the middle of a turn', async () => {
  const files = new Map();
  const [writer, reader] = [await parchment('probe.ulx', files), await parchment('probe.ulx', files)];
  await Promise.all([writer.started, reader.started]);
  assert.match(await reader.type('read'), /No note/);
  await writer.type('count');
  await writer.type('write');
  assert.deepEqual([...files.get('/usr/note.glkdata')], [1]);
  assert.match(await reader.type('read'), /Note: 1\./);
  assert.match(await reader.type('count'), /Count: 1\./);
});

test('as a Lectrote engine, it saves through a streaming Dialog', async () => {
  const onDisk = ({ filename }) => path.join(scratch, path.basename(filename));
  const Dialog = {
    streaming: true,
    file_construct_ref: (filename) => ({ filename }),
    file_ref_exists: (reference) => fs.existsSync(onDisk(reference)),
    file_fopen(mode, reference) {
      const file = fs.openSync(onDisk(reference), mode === 1 ? 'w' : 'r');
      return {
        fread: (buffer) => fs.readSync(file, buffer),
        fwrite: (buffer) => fs.writeSync(file, buffer),
        fclose: () => fs.closeSync(file),
      };
    },
  };
  const end = frontEnd();
  const options = { Dialog, GlkOte: end.GlkOte, wasmBinary: fs.readFileSync(path.join(dist, 'throck.wasm')) };
  const vm = new (createRequire(import.meta.url)(path.join(dist, 'lectrote.cjs')).default)();
  vm.init(story('lamp.ulx'), options);
  vm.start(options);
  await savesAndRestores(end);
});
