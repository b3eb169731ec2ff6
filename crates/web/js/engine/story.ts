// The engine, and the stories that it opens.

import { withStory } from './blorb.js';
import { Handle, json, ThrockError, type Bytes, type Wasm } from './bridge.js';
import { MemoryFiles, systemClock, type Clock, type Files } from './host.js';
import { Runtime } from './runtime.js';
import { Session } from './session.js';

/** The title and its like are the author's text, and must not be taken for HTML. */
export interface Info {
  /** Tells this build of the story from every other. */
  id: string;
  format: 'zcode' | 'glulx';
  version: string;
  release: number | null;
  serial: string | null;
  ifid: string;
  title: string | null;
  author: string | null;
  headline: string | null;
  language: string | null;
  /** The number of its cover picture. */
  cover: number | null;
  pictures: number;
  sounds: number;
}

export interface StartOptions {
  /** Makes the random numbers those of `throck --seed`. Without it each game has its own. */
  seed?: number;
  /** By default they are kept in memory. */
  files?: Files;
  clock?: Clock;
  /** `reference` is slow, and is the way round a defect in the other. */
  engine?: 'auto' | 'reference';
  /** Makes a fault of each small illegal act that is otherwise forgiven. */
  strict?: boolean;
  /** Goes on from a snapshot, exactly as it was. */
  snapshot?: Uint8Array;
}

export class Story {
  /** @internal */
  readonly runtime: Runtime;
  readonly #handle: Handle;

  /** @internal */
  constructor(runtime: Runtime, bytes: Uint8Array) {
    this.runtime = runtime;
    this.#handle = new Handle(runtime.bridge, 'story', runtime.bridge.call('story_open', [], [bytes]).value);
  }

  info(): Info {
    return json(this.runtime.bridge.call('story_info', [this.#handle.address]).pieces[0]);
  }

  /** A PNG or JPEG file, by the number that an update gives. */
  picture(number: number): Bytes | undefined {
    return this.runtime.bridge.call('story_picture', [this.#handle.address, number]).pieces[0];
  }

  /** A new game, which has not yet run. */
  start({ seed, files = new MemoryFiles(), clock = systemClock, ...options }: StartOptions = {}): Session {
    if (seed !== undefined && seed >>> 0 !== seed)
      throw new ThrockError('a seed is a whole number from 0 to 4294967295');
    const host = { files, clock };
    const numbers = [this.#handle.address, seed ?? -1, Math.random() * 2 ** 53, Number(options.strict ?? false)];
    const inputs = [options.engine ?? 'auto', options.snapshot ?? ''];
    return new Session(this.runtime, this.runtime.callWith(host, 'session_new', numbers, inputs).value, host);
  }

  /** Gives back its memory once its sessions are gone too. */
  free(): void {
    this.#handle.free();
  }
}

/** An instance of the WebAssembly module. It can hold any number of stories and games. */
export class Engine {
  readonly #runtime: Runtime;

  private constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  /** `warn` hears of what goes wrong without stopping a story. */
  static async from(wasm: Wasm, warn: (message: string) => void = console.warn): Promise<Engine> {
    return new Engine(await Runtime.load(wasm, warn));
  }

  /** Opens a Z-machine or Glulx story, bare or in a Blorb. A bare one may have its pictures and sounds in `blorb`. */
  open(story: Uint8Array | ArrayBuffer, blorb?: Uint8Array): Story {
    const bytes = story instanceof Uint8Array ? story : new Uint8Array(story);
    return new Story(this.#runtime, blorb ? withStory(blorb, bytes) : bytes);
  }
}
