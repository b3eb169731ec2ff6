// Makes the npm package from the two WebAssembly modules: `node build.js MODULES_FOLDER OUTPUT_FOLDER`.

import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import * as path from 'node:path';
import * as esbuild from 'esbuild';

const [modules, output] = process.argv.slice(2).map((folder) => path.resolve(folder));
const root = path.join(output, 'package');
const dist = path.join(root, 'dist');
process.chdir(import.meta.dirname);
fs.rmSync(root, { recursive: true, force: true });
fs.mkdirSync(dist, { recursive: true });

for (const [built, name] of [
  ['throck_web.wasm', 'throck.wasm'],
  ['throck_web_sound.wasm', 'mixer.wasm'],
]) {
  fs.copyFileSync(path.join(modules, built), path.join(dist, name));
}

const common = {
  absWorkingDir: import.meta.dirname,
  bundle: true,
  target: 'es2022',
  logLevel: 'warning',
  charset: 'ascii',
};
const bundle = (entry, name, options) =>
  esbuild.build({ ...common, entryPoints: [`./js/${entry}`], outfile: path.join(dist, name), ...options });
const minified = async (entry) =>
  (await bundle(entry, path.basename(entry), { minify: true, write: false })).outputFiles[0].text;

await bundle('engine/index.ts', 'throck.js', { format: 'esm' });
await bundle('emglken/index.ts', 'emglken.js', { format: 'esm' });
await bundle('emglken/lectrote.ts', 'lectrote.cjs', { format: 'cjs' });
await esbuild.build({
  ...common,
  entryPoints: { cli: './js/cli/main.ts' },
  outdir: dist,
  format: 'esm',
  platform: 'node',
  splitting: true,
});
await bundle('page/main.ts', 'page.js', {
  globalName: 'throckPage',
  minify: true,
  loader: { '.css': 'text' },
  define: { WORKER_SCRIPT: JSON.stringify(await minified('page/worker.ts')) },
});

const types = ['--project', 'tsconfig.types.json', '--outDir', path.join(dist, 'types')];
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...types], { stdio: 'inherit' });

const manifest = JSON.parse(fs.readFileSync('package.json', 'utf8'));
fs.writeFileSync(
  path.join(root, 'package.json'),
  JSON.stringify({ ...manifest, devDependencies: undefined, prettier: undefined }, null, 2),
);
fs.copyFileSync('../../docs/web.md', path.join(root, 'README.md'));
for (const licence of ['LICENSE-APACHE', 'LICENSE-MIT']) fs.copyFileSync(`../../${licence}`, path.join(root, licence));
fs.chmodSync(path.join(dist, 'cli.js'), 0o755);
// A package is a tar file of a folder that is called `package`.
execFileSync('tar', ['-czf', 'throck.tgz', 'package'], { cwd: output, stdio: 'inherit' });
