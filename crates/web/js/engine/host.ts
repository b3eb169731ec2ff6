// What a game gets from outside: files and the clock.

/**
 * A game's files. A name is `chosen` if the player gave it, and may then be any path. Otherwise it is the story's, and
 * is one plain name that ends in `.glkdata`, `.glksave` or `.txt`. A method that throws fails the story's operation.
 */
export interface Files {
  read(name: string, chosen: boolean): Uint8Array | undefined;
  write(name: string, contents: Uint8Array, chosen: boolean): void;
  delete(name: string, chosen: boolean): void;
  /** Without it, the file is read and written again. */
  append?(name: string, more: Uint8Array, chosen: boolean): void;
}

export interface Clock {
  /** Milliseconds since 1970. */
  now(): number;
  /** How many minutes local time is ahead of UTC at that moment. */
  offset(milliseconds: number): number;
}

export const systemClock: Clock = {
  now: () => Date.now(),
  offset: (milliseconds) => -new Date(milliseconds).getTimezoneOffset(),
};

/** Files in memory. They may lie over others, which are then read but never changed. */
export class MemoryFiles implements Files {
  /** A deleted file is `undefined`. */
  readonly changes = new Map<string, Uint8Array | undefined>();
  readonly #under: Files | undefined;

  constructor(under?: Files) {
    this.#under = under;
  }

  read(name: string, chosen = false): Uint8Array | undefined {
    return this.changes.has(name) ? this.changes.get(name) : this.#under?.read(name, chosen);
  }

  write(name: string, contents: Uint8Array): void {
    this.changes.set(name, contents);
  }

  delete(name: string): void {
    this.changes.set(name, undefined);
  }

  /** The files as they are now, for a game that goes its own way. */
  copy(): MemoryFiles {
    const copy = new MemoryFiles(this.#under);
    this.changes.forEach((contents, name) => copy.changes.set(name, contents));
    return copy;
  }
}

export function joined(parts: Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}
