// One game of a story.

import { Handle, json, text, ThrockError, type Bytes, type Result } from './bridge.js';
import { MemoryFiles, type Files } from './host.js';
import type { Content, Event, Reply, Update } from './protocol.js';
import type { Host, Pipes, Runtime } from './runtime.js';
import { inSlices, SLICE_FUEL } from './slices.js';

/** Why a story has stopped. At `backlog` it is still busy, and has printed so much that an update should be taken. */
export type Stop = 'backlog' | 'event' | 'file' | 'ended';
const STOPS = [undefined, 'backlog', 'event', 'file', 'ended'] as const;
const OUTCOMES = [undefined, 'answered', 'refused', 'failed'] as const;

export interface Turn {
  /** The new text, prompt and all, without the echo of the command. */
  text: string;
  status: string;
  stop: Stop;
}

export interface Answer {
  /** A refused event changes nothing. After a failure the game is over. */
  outcome: 'answered' | 'refused' | 'failed';
  reply: Reply;
}

/** An update, with what RemGlk's protocol has no room for. */
export interface FullUpdate extends Update {
  /** Text that was printed and then erased before this update. */
  erased: Content[];
  /** What the player should be told apart from the story, such as why a file could not be written. */
  notices: string[];
  /** Whether it describes the whole screen afresh. */
  refresh: boolean;
  /** Whether the story started its timer afresh, perhaps with the interval that it had. */
  timerRestarted: boolean;
}

export interface Thing {
  id: number;
  name: string | null;
}

/** What is not known is `null`. */
export interface World {
  player: Thing | null;
  location: Thing | null;
  inventory: Thing[] | null;
  score: number | null;
  max_score: number | null;
  moves: number | null;
  ending: 'won' | 'lost' | 'ended' | null;
}

export interface StoryObject extends Thing {
  parent: number | null;
  words: string[];
}

export interface RunOptions {
  /** Interrupts a turn, which can be taken up again by `run`, or given up by `restore`. */
  signal?: AbortSignal;
}

export class Session {
  readonly #runtime: Runtime;
  readonly #handle: Handle;
  readonly #host: Host;
  #isRunning = false;

  /** @internal */
  constructor(runtime: Runtime, address: number, host: Host) {
    this.#runtime = runtime;
    this.#handle = new Handle(runtime.bridge, 'session', address);
    this.#host = host;
  }

  get files(): Files {
    return this.#host.files;
  }

  /** @internal The session's address comes before `numbers`. */
  call(name: string, numbers: number[] = [], inputs?: (Uint8Array | string)[]): Result {
    return this.#runtime.callWith(this.#host, name, [this.#handle.address, ...numbers], inputs);
  }

  async #alone<T>(work: () => Promise<T>): Promise<T> {
    if (this.#isRunning) throw new ThrockError('the story is still running: await its turn first');
    this.#isRunning = true;
    try {
      return await work();
    } finally {
      this.#isRunning = false;
    }
  }

  #run(signal?: AbortSignal): Promise<Stop> {
    return inSlices(() => STOPS[this.call('session_run', [SLICE_FUEL]).value], signal);
  }

  async #advance(signal?: AbortSignal): Promise<Turn> {
    const stop = await this.#run(signal);
    const [printed, status] = this.call('session_text').pieces;
    return { text: text(printed), status: text(status), stop };
  }

  /** Runs until the story needs something, and lets other tasks run meanwhile. A fault rejects the promise. */
  run({ signal }: RunOptions = {}): Promise<Stop> {
    return this.#alone(() => this.#run(signal));
  }

  /** Runs, and gathers the text. Call it once to get the story's opening. */
  advance({ signal }: RunOptions = {}): Promise<Turn> {
    return this.#alone(() => this.#advance(signal));
  }

  /** Plays a turn. The line is taken as whatever the story wants: a command, a key or a file name. */
  command(line: string, { signal }: RunOptions = {}): Promise<Turn> {
    return this.#alone(async () => {
      await this.#run(signal);
      this.call('session_type', [], [line]);
      return this.#advance(signal);
    });
  }

  /** Gives the story an event, which it sees when it next runs. It needs no `gen`. */
  send(event: Event): void {
    this.call('session_send', [], [JSON.stringify({ gen: 0, ...event })]);
  }

  /** All that has changed on the screen since the last update, and what the story is waiting for. */
  update(): FullUpdate {
    const [update, more] = this.call('session_update').pieces;
    const [erased, notices, refresh, timerRestarted] = json<[Content[], string[], boolean, boolean]>(more);
    return { ...json<Update>(update), erased, notices, refresh, timerRestarted };
  }

  /** Answers one event as a RemGlk interpreter would. The first must be `init`. */
  answer(event: Event, { signal }: RunOptions = {}): Promise<Answer> {
    const answerIn = ({ value, pieces }: Result): Answer | undefined => {
      const outcome = OUTCOMES[value];
      return outcome && { outcome, reply: json<Reply>(pieces[0]) };
    };
    return this.#alone(
      async () =>
        answerIn(this.call('server_begin', [], [JSON.stringify(event)])) ??
        inSlices(() => answerIn(this.call('server_run', [SLICE_FUEL])), signal),
    );
  }

  /** @internal Answers events until the story or the input ends, and keeps the thread. */
  serve(pipes: Pipes): void {
    this.#runtime.callWith({ ...this.#host, pipes }, 'server_serve', [this.#handle.address]);
  }

  /** The whole game, in the form that throck has on every system. */
  snapshot(): Bytes {
    return this.call('session_snapshot').pieces[0] ?? new Uint8Array();
  }

  /** Restores a snapshot, or a Quetzal save from any interpreter. Run the story next. A refusal changes nothing. */
  restore(save: Uint8Array): void {
    this.call('session_restore', [], [save]);
  }

  /** Goes back to the very start. Run the story next. */
  restart(): void {
    this.call('session_restart');
  }

  /** An independent copy. Unless it is given files, it sees this game's and keeps its changes to itself. */
  fork(files?: Files): Session {
    const own = this.#host.files;
    files ??= own instanceof MemoryFiles ? own.copy() : new MemoryFiles(own);
    return new Session(this.#runtime, this.call('session_fork').value, { ...this.#host, files });
  }

  /** The first look at a story's world takes some hundreds of turns' time, and keeps the thread. */
  world(): World {
    return json(this.call('world_state').pieces[0]);
  }

  objects(): StoryObject[] {
    return json(this.call('world_objects').pieces[0]);
  }

  /** The commands that would change the world. Each is tried on a copy of the game, which keeps the thread. */
  actions(): string[] {
    return json(this.call('world_actions').pieces[0]);
  }

  /** Gives back its memory now, and not when it is collected. */
  free(): void {
    this.#handle.free();
  }
}
