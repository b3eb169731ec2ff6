// The page's game. It lives in a worker, so that neither a long turn nor a look at the world holds up the reader.

import { messageOf, type Bytes } from '../engine/bridge.js';
import { Chronicle, type Change, type Deed, type Moments, type Position } from '../engine/chronicle.js';
import { joined, type Files } from '../engine/host.js';
import { picturesOf, type Event, type InputRequest, type Metrics } from '../engine/protocol.js';
import type { FullUpdate, Session } from '../engine/session.js';
import { Engine, type Info, type Story } from '../engine/story.js';
import { printed } from './text.js';

/** What the game tells the page unasked. */
export type News =
  | { kind: 'update'; update: FullUpdate; pictures: [number, Bytes][]; isFinal: boolean; fault?: string }
  | { kind: 'file'; name: string; contents?: Uint8Array }
  | { kind: 'past'; changes: Change[]; position: Position };

const SUPPORT = [
  'timer',
  'hyperlinks',
  'graphics',
  'graphicswin',
  'graphicsext',
  'schannels',
  'colors',
  'stylehints',
  'terminators',
];
/** While only a timer moves the story, it is recorded no more often than this. */
const INTERLUDE_MILLISECONDS = 5000;

function deedOf(event: Event): Deed {
  if (event.type === 'line') return { kind: 'line', words: event.value };
  if (event.type === 'char') return { kind: 'key', words: `key: ${event.value === ' ' ? 'space' : event.value}` };
  if (event.type === 'hyperlink') return { kind: 'key', words: 'a link' };
  if (event.type === 'mouse') return { kind: 'key', words: 'a click' };
  return { kind: 'interlude', words: '' };
}

function keyboardOf(requests: InputRequest[]): string {
  return requests.map(({ id, type }) => (type ? `${id}${type}` : '')).join('');
}

export class Game {
  readonly #tell: (news: News) => void;
  readonly #story: Story;
  readonly #session: Session;
  readonly #files: Map<string, Uint8Array> = new Map();
  readonly #picturesSent = new Set<number>();
  #chronicle: Chronicle;
  #turn = new AbortController();
  /** What has happened since the last moment that was recorded. */
  #deed: Deed | undefined;
  #shown = '';
  #recorded = { time: 0, keyboard: '' };

  private constructor(story: Story, tell: (news: News) => void) {
    this.#tell = tell;
    this.#story = story;
    const set = (name: string, contents?: Uint8Array): void => {
      this.setFile(name, contents);
      tell({ kind: 'file', name, contents });
    };
    const files: Files = {
      read: (name) => this.#files.get(name),
      write: (name, contents) => set(name, contents),
      delete: (name) => set(name),
    };
    this.#session = story.start({ files });
    this.#chronicle = new Chronicle(story.runtime, new Uint8Array());
  }

  static async open(wasm: Bytes, story: Bytes, tell: (news: News) => void): Promise<Game> {
    return new Game((await Engine.from(wasm)).open(story), tell);
  }

  info(): Info {
    return this.#story.info();
  }

  picture(number: number): Bytes | undefined {
    return this.#story.picture(number);
  }

  setFile(name: string, contents: Uint8Array | undefined): void {
    if (contents) this.#files.set(name, contents);
    else this.#files.delete(name);
  }

  /** Takes up a stored past, and throws if that cannot be done. Call `begin` next. */
  resume(parts: Uint8Array[]): Position {
    const chronicle = new Chronicle(this.#story.runtime, joined(parts));
    const position = chronicle.position();
    if (position.present !== null) chronicle.goTo(this.#session, position.present);
    this.#chronicle = chronicle;
    return position;
  }

  async begin(metrics: Metrics): Promise<void> {
    this.#session.send({ type: 'init', metrics, support: SUPPORT });
    const { present } = this.#chronicle.position();
    // Only now that the screen is known can the game go back without its windows being cut to another size.
    await (present === null ? this.#play({ kind: 'leap', words: 'the start' }) : this.goTo(present));
  }

  /** An event that the story no longer wants is dropped. */
  async send(event: Event): Promise<void> {
    let deed: Deed | undefined;
    try {
      this.#session.send(event);
      deed = event.type === 'arrange' ? undefined : deedOf(event);
    } catch (error) {
      console.warn(messageOf(error));
    }
    await this.#play(deed);
  }

  /** Gives up the turn in hand. Go to a moment next. */
  interrupt(): void {
    this.#turn.abort();
  }

  /** Says whether there was such a moment. */
  async goTo(where: number | 'undo' | 'redo'): Promise<boolean> {
    const position = this.#chronicle.position();
    // A turn that never came to a prompt was not recorded, and is the one to take back.
    const isUnfinished = this.#deed !== undefined && this.#deed.kind !== 'interlude';
    const id = typeof where === 'number' ? where : position[where === 'undo' && isUnfinished ? 'stop' : where];
    if (id === null) return false;
    this.#chronicle.goTo(this.#session, id);
    this.#deed = undefined;
    await this.#play(undefined);
    return true;
  }

  async restore(save: Uint8Array): Promise<void> {
    this.#session.restore(save);
    this.#deed = undefined;
    await this.#play({ kind: 'leap', words: 'a saved game' });
  }

  async restart(): Promise<void> {
    this.#session.restart();
    this.#deed = undefined;
    await this.#play({ kind: 'leap', words: 'the start' });
  }

  async #play(deed: Deed | undefined): Promise<void> {
    if (this.#deed === undefined || this.#deed.kind === 'interlude') this.#deed = deed ?? this.#deed;
    const { signal } = (this.#turn = new AbortController());
    try {
      while ((await this.#session.run({ signal })) === 'backlog') this.#show(false);
    } catch (error) {
      if (!signal.aborted) this.#show(true, messageOf(error));
      return;
    }
    const update = this.#show(true);
    if (!update.specialinput && !update.exit) this.#record(update);
    this.#tell({ kind: 'past', changes: this.#chronicle.takeChanges(), position: this.#chronicle.position() });
  }

  #show(isFinal: boolean, fault?: string): FullUpdate {
    const update = this.#session.update();
    const pictures: [number, Bytes][] = [];
    for (const { image } of picturesOf(update)) {
      const bytes = this.#picturesSent.has(image) ? undefined : this.#story.picture(image);
      if (bytes) pictures.push([image, bytes]);
      this.#picturesSent.add(image);
    }
    this.#shown =
      update.refresh && !this.#deed ? '' : this.#shown + printed([...update.erased, ...(update.content ?? [])]);
    this.#tell({ kind: 'update', update, pictures, isFinal, fault });
    return update;
  }

  #record(update: FullUpdate): void {
    const [time, keyboard] = [Date.now(), keyboardOf(update.input)];
    let deed = this.#deed;
    if (deed?.kind === 'interlude' && keyboard !== this.#recorded.keyboard) deed = { kind: 'key', words: 'a pause' };
    this.#recorded.keyboard = keyboard;
    if (!deed || (deed.kind === 'interlude' && time - this.#recorded.time < INTERLUDE_MILLISECONDS)) return;
    this.#chronicle.record(this.#session, deed, this.#shown);
    this.#recorded.time = time;
    this.#deed = undefined;
    this.#shown = '';
  }

  position(): Position {
    return this.#chronicle.position();
  }

  moments(): Moments {
    return this.#chronicle.moments();
  }

  commands(): string[] {
    return this.#chronicle.commands();
  }

  complete(typed: string): { before: string; words: string[] } {
    return this.#chronicle.complete(this.#session, typed);
  }

  map(title: string): { svg: string; words: string } | undefined {
    return this.#chronicle.map(title);
  }

  transcript(): string {
    return this.#chronicle.transcript() + this.#shown;
  }

  snapshot(): Bytes {
    return this.#session.snapshot();
  }
}
