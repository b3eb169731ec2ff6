// Plays a story for a GlkOte, with files that can only be reached by waiting.

import { messageOf } from '../engine/bridge.js';
import { joined, type Files } from '../engine/host.js';
import { picturesOf, type Event, type Reply } from '../engine/protocol.js';
import type { Answer, Session } from '../engine/session.js';
import type { Story } from '../engine/story.js';

export interface GlkOte {
  init(options: never): unknown;
  update(update: never): void;
  error(error: unknown): void;
}

export interface Options {
  GlkOte: GlkOte;
  /** It is set by `start`, for GlkOte to call. */
  accept?: (event: never) => void;
  /** Makes the random numbers repeatable. */
  seed?: number;
}

/** Where a front end keeps files. */
export interface Shelf {
  pathOf(name: string, chosen: boolean): string;
  /** Turns the answer to a file prompt into a name. */
  nameOf(reference: { filename: string }): string;
  read(path: string): Promise<Uint8Array | undefined>;
  write(path: string, contents: Uint8Array): Promise<void>;
  delete(path: string): Promise<void>;
}

/** A shelf as one attempt at a turn sees it. */
class TurnFiles implements Files {
  /** What has been fetched for this turn. Between turns, the player may change any file. */
  readonly fetched = new Map<string, Uint8Array | undefined>();
  readonly changes = new Map<string, Uint8Array | undefined>();
  /** The files that the story adds to, such as a transcript. To fetch those would make every turn run twice. */
  readonly growing = new Map<string, Uint8Array>();
  readonly appended = new Set<string>();
  /** The first file that the story wanted and that has not been fetched. All that it did after that is void. */
  missed: string | undefined;
  attempt = new AbortController();
  readonly #shelf: Shelf;

  constructor(shelf: Shelf) {
    this.#shelf = shelf;
  }

  read(name: string, chosen: boolean): Uint8Array | undefined {
    const path = this.#shelf.pathOf(name, chosen);
    const source = [this.changes, this.fetched].find((files) => files.has(path));
    if (source) return source.get(path);
    this.missed ??= path;
    this.attempt.abort();
    return undefined;
  }

  write(name: string, contents: Uint8Array, chosen: boolean): void {
    this.changes.set(this.#shelf.pathOf(name, chosen), contents);
  }

  append(name: string, more: Uint8Array, chosen: boolean): void {
    const path = this.#shelf.pathOf(name, chosen);
    const old = this.changes.get(path) ?? this.growing.get(path) ?? this.read(name, chosen);
    this.changes.set(path, joined([old ?? new Uint8Array(), more]));
    this.appended.add(path);
  }

  /** Ends a turn whose changes have been stored. */
  settle(): void {
    for (const [path, contents] of this.changes) {
      if (contents && this.appended.has(path)) this.growing.set(path, contents);
      else this.growing.delete(path);
    }
    this.fetched.clear();
  }

  delete(name: string, chosen: boolean): void {
    this.changes.set(this.#shelf.pathOf(name, chosen), undefined);
  }
}

/**
 * The engine cannot wait in the middle of a turn. So when a story wants a file, the turn is abandoned, the file is
 * fetched, and the turn is played again on a fork from its start.
 */
class Driver {
  readonly #story: Story;
  readonly #shelf: Shelf;
  readonly #files: TurnFiles;
  readonly #urls = new Map<number, string>();
  #session: Session;

  constructor(story: Story, shelf: Shelf, seed: number | undefined) {
    this.#story = story;
    this.#shelf = shelf;
    this.#files = new TurnFiles(shelf);
    this.#session = story.start({ files: this.#files, seed });
  }

  async #play(event: Event): Promise<Answer> {
    const files = this.#files;
    for (;;) {
      const start = this.#session.fork(files);
      files.changes.clear();
      files.attempt = new AbortController();
      const answer = await this.#session.answer(event, files.attempt).catch((error: unknown) => {
        if (files.missed === undefined) throw error;
      });
      const missed = files.missed;
      if (answer && missed === undefined) {
        start.free();
        return answer;
      }
      this.#session.free();
      this.#session = start;
      files.missed = undefined;
      if (missed !== undefined) files.fetched.set(missed, await this.#shelf.read(missed));
    }
  }

  /** Stores what the turn wrote, and tells of any failure in the story's own window. */
  async #store(reply: Reply): Promise<void> {
    for (const [path, contents] of this.#files.changes) {
      try {
        await (contents ? this.#shelf.write(path, contents) : this.#shelf.delete(path));
      } catch (error) {
        const text = `[${path} could not be stored: ${messageOf(error)}]`;
        console.error(text);
        const paragraphs = reply.content?.find((content) => content.text)?.text;
        paragraphs?.splice(Math.max(1, paragraphs.length - 1), 0, { content: [{ style: 'alert', text }] });
      }
    }
  }

  /** GlkOte finds pictures in a Blorb only if it was given one. */
  #addUrls(reply: Reply): void {
    for (const picture of picturesOf(reply).filter(({ url }) => url === undefined)) {
      const bytes = this.#urls.has(picture.image) ? undefined : this.#story.picture(picture.image);
      if (bytes) this.#urls.set(picture.image, URL.createObjectURL(new Blob([bytes])));
      picture.url = this.#urls.get(picture.image);
    }
  }

  /** The messages for GlkOte. */
  async reply(event: Event): Promise<object[]> {
    if (event.type === 'specialresponse' && event.value && typeof event.value === 'object') {
      event = { ...event, value: this.#shelf.nameOf(event.value) };
    }
    const { outcome, reply } = await this.#play(event);
    await this.#store(reply);
    this.#files.settle();
    this.#addUrls(reply);
    if (reply.type === 'update') return [reply.exit ? { ...reply, disable: true } : reply];
    if (outcome === 'failed') return [...(reply.gen ? [{ ...reply, type: 'update' }] : []), reply];
    // To GlkOte an error is the end, and a refused event has changed nothing.
    console.warn(reply.message);
    return [{ type: 'pass' }];
  }
}

export function drive(story: Story, shelf: Shelf, options: Options): void {
  const driver = new Driver(story, shelf, options.seed);
  let turns = Promise.resolve();
  options.accept = (event: Event) => {
    turns = turns
      .then(() => driver.reply(event))
      .then((messages) => messages.forEach((message) => options.GlkOte.update(message as never)))
      .catch((error: unknown) => queueMicrotask(() => options.GlkOte.error(error)));
  };
  options.GlkOte.init(options as never);
}
