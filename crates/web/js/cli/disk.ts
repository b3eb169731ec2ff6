// A game's files in a folder.

import * as fs from 'node:fs';
import * as path from 'node:path';
import type { Files } from '../engine/host.js';

/** Replaces a file whole or not at all. */
export function writeAtomically(file: string, contents: Uint8Array | string): void {
  const old = fs.statSync(file, { throwIfNoEntry: false });
  // A device or a pipe cannot be replaced, only written to.
  if (old && !old.isFile()) return fs.writeFileSync(file, contents);
  const target = old ? fs.realpathSync(file) : file;
  const draft = path.join(path.dirname(target), `.throck-${process.pid}-${Math.random().toString(36).slice(2)}`);
  try {
    if (old) fs.accessSync(target, fs.constants.W_OK);
    fs.writeFileSync(draft, contents, { flag: 'wx', mode: old?.mode, flush: true });
    fs.renameSync(draft, target);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

export class DiskFiles implements Files {
  readonly #folder: string;

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** A story may name a text or a save of the player's. It can read that, but its changes go to a copy. */
  #changeable(name: string, chosen: boolean): string {
    return path.resolve(this.#folder, chosen ? name : name.replace(/\.(txt|glksave)$/, '.story-copy$&'));
  }

  read(name: string, chosen: boolean): Uint8Array | undefined {
    const file = [this.#changeable(name, chosen), path.resolve(this.#folder, name)].find((it) => fs.existsSync(it));
    if (file === undefined) return undefined;
    if (!fs.statSync(file).isFile()) throw new Error('it is not a plain file');
    return fs.readFileSync(file);
  }

  write(name: string, contents: Uint8Array, chosen: boolean): void {
    writeAtomically(this.#changeable(name, chosen), contents);
  }

  append(name: string, more: Uint8Array, chosen: boolean): void {
    const file = this.#changeable(name, chosen);
    if (!fs.existsSync(file)) this.write(name, this.read(name, chosen) ?? new Uint8Array(), chosen);
    fs.appendFileSync(file, more);
  }

  delete(name: string, chosen: boolean): void {
    fs.rmSync(this.#changeable(name, chosen), { force: true });
  }
}
