// The tree of turns and the map of one game, for the page. `src/chronicle.rs` is the other side.

import { Handle, json, text, type Bytes, type Result } from './bridge.js';
import type { Runtime } from './runtime.js';
import type { Session } from './session.js';

/** After an interlude the story waits for what it did before. A leap is a start or a restore. */
const DEEDS = ['line', 'key', 'interlude', 'leap'] as const;

export interface Deed {
  kind: (typeof DEEDS)[number];
  words: string;
}

export interface Moment {
  turn: number;
  deed: string;
  place: string;
}

/** Moments by id, where there are any. */
export interface Position {
  present: number | null;
  stop: number | null;
  undo: number | null;
  redo: number | null;
  /** Whether damage to what was stored has cost the latest turns. */
  damaged: boolean;
}

export interface Moments {
  line: [number, Moment][];
  /** The last moment of every other branch. */
  branches: [number, Moment][];
}

/** What is stored from `offset` on is to be these bytes. */
export interface Change {
  offset: number;
  bytes: Bytes;
}

export class Chronicle {
  readonly #runtime: Runtime;
  readonly #handle: Handle;

  constructor(runtime: Runtime, stored: Uint8Array) {
    this.#runtime = runtime;
    this.#handle = new Handle(runtime.bridge, 'chronicle', runtime.bridge.call('chronicle_open', [], [stored]).value);
  }

  #call(name: string, numbers: number[] = [], inputs: string[] = []): Result {
    return this.#runtime.bridge.call(`chronicle_${name}`, [this.#handle.address, ...numbers], inputs);
  }

  record(session: Session, { kind, words }: Deed, shown: string): void {
    session.call('chronicle_record', [this.#handle.address, DEEDS.indexOf(kind), Date.now()], [words, shown]);
  }

  goTo(session: Session, id: number): void {
    session.call('chronicle_go_to', [this.#handle.address], [JSON.stringify(id)]);
  }

  takeChanges(): Change[] {
    const { pieces } = this.#call('save');
    return pieces.flatMap((bytes, index) => (index % 2 ? [{ offset: json<number>(pieces[index - 1]), bytes }] : []));
  }

  position(): Position {
    return json(this.#call('position').pieces[0]);
  }

  moments(): Moments {
    const [line, branches] = this.#call('moments').pieces;
    return { line: json(line), branches: json(branches) };
  }

  commands(): string[] {
    return json(this.#call('commands').pieces[0]);
  }

  /** All that was shown on the way to the present. */
  transcript(): string {
    return this.#call('texts').pieces.reverse().map(text).join('');
  }

  map(title: string): { svg: string; words: string } | undefined {
    const [svg, words] = this.#call('map', [], [title]).pieces;
    return svg && { svg: text(svg), words: text(words) };
  }

  /** The words that finish the last of `typed`, and what comes before that word. */
  complete(session: Session, typed: string): { before: string; words: string[] } {
    return json(session.call('chronicle_complete', [this.#handle.address], [typed]).pieces[0]);
  }
}
