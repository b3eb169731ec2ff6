// An engine as Parchment takes one from Emglken.

import { ThrockError, type Wasm } from '../engine/bridge.js';
import { packagedWasm } from '../engine/locate.js';
import { Engine } from '../engine/story.js';
import { drive, type Options, type Shelf } from './driver.js';

/** The part of AsyncGlk's asynchronous Dialog that an engine uses. */
export interface AsyncDialog {
  async: true;
  get_dirs(): { storyfile: string; system_cwd: string; working: string };
  set_storyfile_dir(path: string): Partial<{ working: string }>;
  exists(path: string): Promise<boolean>;
  read(path: string): Promise<Uint8Array | null>;
  write(files: Record<string, Uint8Array>): Promise<void>;
  delete(path: string): Promise<void>;
}

export interface StartOptions extends Options {
  /** The story's path in the Dialog, and perhaps `--rngseed N`. */
  arguments: string[];
  Dialog: AsyncDialog;
}

export interface Vm {
  start(options: StartOptions): void;
}

function within(folder: string, path: string): string {
  return path.startsWith('/') ? path : `${folder.replace(/\/$/, '')}/${path}`;
}

function shelfOf(dialog: AsyncDialog, folder: string): Shelf {
  return {
    pathOf: (name) => within(folder, name),
    nameOf: ({ filename }) => filename,
    read: async (path) => ((await dialog.exists(path)) && (await dialog.read(path))) || undefined,
    write: (path, contents) => dialog.write({ [path]: contents }),
    delete: (path) => dialog.delete(path),
  };
}

async function start(engine: Engine, options: StartOptions): Promise<void> {
  const words = [...options.arguments];
  const take = (flag: string): string | undefined =>
    words.includes(flag) ? words.splice(words.indexOf(flag), 2)[1] : undefined;
  const seed = take('--rngseed');
  if (seed !== undefined) options.seed = Number(seed);
  const name = words.find((word) => !word.startsWith('-'));
  if (name === undefined) throw new ThrockError('the arguments name no story');

  const dialog = options.Dialog;
  const path = within(dialog.get_dirs().system_cwd, name);
  const bytes = await dialog.read(path);
  if (!bytes) throw new ThrockError(`cannot read ${path}`);
  const folder = dialog.set_storyfile_dir(path.slice(0, path.lastIndexOf('/')) || '/').working;
  drive(engine.open(bytes), shelfOf(dialog, folder ?? dialog.get_dirs().working), options);
}

export default async function throck({ wasmBinary }: { wasmBinary?: Wasm } = {}): Promise<Vm> {
  const engine = await Engine.from(wasmBinary ?? (await packagedWasm()));
  return {
    start(options) {
      if (!options.Dialog.async) throw new ThrockError('this engine needs an asynchronous Dialog; see throck/lectrote');
      start(engine, options).catch((error: unknown) => options.GlkOte.error(error));
    },
  };
}
