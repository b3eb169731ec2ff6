// The exchange of events and updates with the game: one at a time, and in order.

import { messageOf } from '../engine/bridge.js';
import type { Event, Metrics } from '../engine/protocol.js';
import type { FullUpdate } from '../engine/session.js';
import type { News } from './game.js';
import type { RemoteGame } from './remote.js';
import type { Screen } from './screen.js';

/** After this long, the reader is offered a way out of a turn. */
const PATIENCE_MILLISECONDS = 5000;

export interface Audience {
  /** An update is on the screen. */
  shown(update: FullUpdate, spoken: string): void;
  /** The story has ended, or has failed for this reason. */
  over(fault: string | undefined): void;
  slow(isSlow: boolean): void;
}

export class Turns {
  readonly #game: RemoteGame;
  readonly #screen: Screen;
  readonly #audience: Audience;
  /** Events that came while the story was busy. */
  #queue: Event[] = [];
  /** Updates wait for their pictures, and must not overtake each other. */
  #showing: Promise<void> = Promise.resolve();
  #state: 'busy' | 'waiting' | 'asking' | 'over' = 'busy';
  #isOpening = false;
  #metrics = '';
  #timer: ReturnType<typeof setInterval> | undefined;
  #interval = 0;
  #patience: ReturnType<typeof setTimeout> | undefined;

  constructor(game: RemoteGame, screen: Screen, audience: Audience) {
    [this.#game, this.#screen, this.#audience] = [game, screen, audience];
  }

  #enter(state: 'busy' | 'waiting' | 'asking' | 'over'): void {
    this.#state = state;
    this.#screen.root.dataset.state = state;
    clearTimeout(this.#patience);
    this.#audience.slow(false);
    if (state === 'busy') this.#patience = setTimeout(() => this.#audience.slow(true), PATIENCE_MILLISECONDS);
  }

  #watch(call: Promise<unknown>): void {
    this.#enter('busy');
    call.catch((error: unknown) => (this.#enter('over'), this.#audience.over(messageOf(error))));
  }

  #measure(): Metrics {
    const metrics = this.#screen.measure();
    this.#metrics = JSON.stringify(metrics);
    return metrics;
  }

  begin(isNew: boolean): void {
    this.#isOpening = isNew;
    this.#watch(this.#game.call('begin', this.#measure()));
  }

  /** Tells the story of the screen, if that has changed. */
  rearrange(): void {
    const old = this.#metrics;
    const metrics = this.#measure();
    if (old && old !== this.#metrics) this.send({ type: 'arrange', metrics });
  }

  send(event: Event): void {
    // Only the latest word of the time or the screen matters.
    if (event.type === 'timer' || event.type === 'arrange')
      this.#queue = this.#queue.filter(({ type }) => type !== event.type);
    if (event.type === 'specialresponse') {
      this.#queue.unshift(event);
      this.#state = 'waiting';
    } else {
      this.#queue.push(event);
    }
    this.#next();
  }

  #next(): void {
    const event = this.#state === 'waiting' ? this.#queue.shift() : undefined;
    if (!event) return;
    if (['line', 'char', 'hyperlink', 'mouse'].includes(event.type)) this.#screen.markRead();
    this.#watch(this.#game.call('send', event.type === 'line' ? event : { ...event, partial: this.#screen.partial }));
  }

  /** Takes the game elsewhere, whatever it is doing. `leap` gives `false` if it did not. */
  async leave(leap: () => Promise<unknown>, isOpening = false): Promise<boolean> {
    const wasBusy = this.#state === 'busy';
    let hasLeft = false;
    this.#queue = this.#queue.filter(({ type }) => type === 'arrange');
    if (wasBusy) void this.#game.call('interrupt');
    this.#isOpening = isOpening;
    try {
      hasLeft = (await leap()) !== false;
    } finally {
      // A turn that was cut short for nothing goes on.
      if (wasBusy && !hasLeft) this.#watch(this.#game.call('send', { type: 'redraw' }));
    }
    return hasLeft;
  }

  take(news: News & { kind: 'update' }): void {
    this.#showing = this.#showing.then(() => this.#show(news)).catch(reportError);
  }

  async #show({ update, pictures, isFinal, fault }: News & { kind: 'update' }): Promise<void> {
    await this.#screen.learn(pictures);
    const isOver = fault !== undefined || update.exit === true;
    if (isOver) update.input = [];
    const spoken = this.#screen.show(update, this.#isOpening);
    this.#isOpening = false;
    if (isOver || update.timer !== undefined || update.timerRestarted) {
      clearInterval(this.#timer);
      this.#interval = isOver ? 0 : update.timer === undefined ? this.#interval : (update.timer ?? 0);
      if (this.#interval)
        this.#timer = setInterval(() => this.send({ type: 'timer' }), Math.min(this.#interval, 2 ** 31 - 1));
    }
    if (isFinal) this.#enter(isOver ? 'over' : update.specialinput ? 'asking' : 'waiting');
    this.#audience.shown(update, spoken);
    if (isOver) this.#audience.over(fault);
    this.#next();
  }
}
