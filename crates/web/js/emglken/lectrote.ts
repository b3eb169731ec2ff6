// An engine as Lectrote takes one, with GlkOte's own Dialog.

import { ThrockError, type Wasm } from '../engine/bridge.js';
import { joined } from '../engine/host.js';
import { Engine } from '../engine/story.js';
import { drive, type Options, type Shelf } from './driver.js';

interface FileRef {
  filename: string;
}

interface FileStream {
  BufferClass?: { alloc(length: number): Uint8Array; from(bytes: Uint8Array): Uint8Array };
  fread(buffer: Uint8Array): number;
  fwrite(buffer: Uint8Array): number;
  fclose(): void;
}

/** The synchronous Dialogs: `electrofs.js`, which streams, and `dialog.js`, which does not. */
export type SyncDialog = {
  file_construct_ref(filename: string, usage: string, gameid: string): FileRef;
  file_ref_exists(reference: FileRef): boolean;
  file_remove_ref(reference: FileRef): void;
} & (
  | { streaming: true; file_fopen(mode: number, reference: FileRef): FileStream | null }
  | {
      streaming: false;
      file_read(reference: FileRef): ArrayLike<number> | null;
      file_write(reference: FileRef, contents: number[]): unknown;
    }
);

export interface StartOptions extends Options {
  Dialog: SyncDialog;
  wasmBinary: Wasm;
}

const [WRITE, READ] = [1, 2];
const USAGES: Record<string, string> = { glksave: 'save', txt: 'transcript' };

function read(dialog: SyncDialog, reference: FileRef): Uint8Array | undefined {
  if (!dialog.file_ref_exists(reference)) return undefined;
  if (!dialog.streaming) return Uint8Array.from(dialog.file_read(reference) ?? []);
  const stream = dialog.file_fopen(READ, reference);
  if (!stream) return undefined;
  const parts = [];
  for (let length = 1; length > 0;) {
    const buffer = stream.BufferClass?.alloc(1 << 16) ?? new Uint8Array(1 << 16);
    length = stream.fread(buffer);
    parts.push(buffer.subarray(0, length));
  }
  stream.fclose();
  return joined(parts);
}

function write(dialog: SyncDialog, reference: FileRef, contents: Uint8Array): void {
  if (!dialog.streaming) return void dialog.file_write(reference, Array.from(contents));
  const stream = dialog.file_fopen(WRITE, reference);
  if (!stream) throw new ThrockError('it cannot be opened');
  stream.fwrite(stream.BufferClass?.from(contents) ?? contents);
  stream.fclose();
}

/** A path here is a key to the Dialog's own reference. */
function shelfOf(dialog: SyncDialog, gameId: string): Shelf {
  const references = new Map<string, FileRef>();
  const referenceOf = (path: string): FileRef => {
    const [stem = '', suffix = ''] = path.split('.');
    const usage = USAGES[suffix] ?? 'data';
    // Only the Dialog that has real files wants the suffix, and only saves belong to one story.
    return (
      references.get(path) ??
      dialog.file_construct_ref(dialog.streaming ? path : stem, usage, usage === 'save' ? gameId : '')
    );
  };
  return {
    pathOf: (name) => name,
    nameOf(reference) {
      // With a dot, so that the engine adds no suffix, and a slash, so that no story can give this name.
      const name = `./${reference.filename}.chosen`;
      references.set(name, reference);
      return name;
    },
    read: async (path) => read(dialog, referenceOf(path)),
    write: async (path, contents) => write(dialog, referenceOf(path), contents),
    delete: async (path) => dialog.file_remove_ref(referenceOf(path)),
  };
}

export default class VM {
  #story: Uint8Array = new Uint8Array();
  #options: Partial<StartOptions> = {};

  init(story: ArrayLike<number>, options: Partial<StartOptions>): void {
    this.#story = Uint8Array.from(story);
    this.#options = options;
  }

  /** The options add to those of `init`. */
  async start(more: Partial<StartOptions> = {}): Promise<void> {
    const options = Object.assign(more, { ...this.#options, ...more }) as StartOptions;
    try {
      const story = (await Engine.from(options.wasmBinary)).open(this.#story);
      drive(story, shelfOf(options.Dialog, story.info().id), options);
    } catch (error) {
      options.GlkOte.error(error);
    }
  }
}
