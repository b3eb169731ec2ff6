// The package's main entry, for browsers, workers and Node.js.

import type { Wasm } from './bridge.js';
import { packagedWasm } from './locate.js';
import { Engine } from './story.js';

export { ThrockError, type Wasm } from './bridge.js';
export { MemoryFiles, type Clock, type Files } from './host.js';
export type * as protocol from './protocol.js';
export type { Answer, FullUpdate, RunOptions, Session, Stop, StoryObject, Thing, Turn, World } from './session.js';
export type { Engine, Info, StartOptions, Story } from './story.js';

export interface LoadOptions {
  /** The contents of `throck.wasm`. By default that is read from beside this script. */
  wasm?: Wasm;
  /** Hears of what goes wrong without stopping a story. By default it is `console.warn`. */
  warn?: (message: string) => void;
}

export async function load({ wasm, warn }: LoadOptions = {}): Promise<Engine> {
  return Engine.from(wasm ?? (await packagedWasm()), warn);
}
