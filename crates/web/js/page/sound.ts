// Plays what the mixer gives. `crates/web-sound` is the other side.

import { Bridge, json, type Bytes } from '../engine/bridge.js';
import type { Channel, Event } from '../engine/protocol.js';

const RATE = 44_100;
const TICK_MILLISECONDS = 40;
/** How many seconds of sound are mixed before they are due. */
const LEAD = 0.2;

export class Speaker {
  isMuted = false;
  readonly #bridge = new Bridge();
  readonly #notify: (event: Event) => void;
  #mixer = 0;
  #context: AudioContext | undefined;
  #ticker: ReturnType<typeof setInterval> | undefined;
  /** Where the mixed sound ends: in seconds by the page's clock, and by the device's. */
  #mixedTo = 0;
  #playedTo = 0;

  private constructor(notify: (event: Event) => void) {
    this.#notify = notify;
  }

  static async open(wasm: Bytes, blorb: Bytes, notify: (event: Event) => void): Promise<Speaker> {
    const speaker = new Speaker(notify);
    await speaker.#bridge.instantiate(wasm, {}, console.warn);
    speaker.#mixer = speaker.#bridge.call('mixer_new', [], [blorb]).value;
    // A browser lets a page make sound only once its reader has done something.
    for (const type of ['keydown', 'click']) addEventListener(type, () => speaker.#wake(), true);
    return speaker;
  }

  #wake(): void {
    if (typeof AudioContext === 'undefined') return;
    this.#context ??= new AudioContext({ sampleRate: RATE });
    if (this.#context.state !== 'running') void this.#context.resume();
  }

  obey(channels: Channel[]): void {
    if (this.#bridge.isBroken) return;
    this.#bridge.call('mixer_obey', [this.#mixer], [JSON.stringify(channels)]);
    if (this.#ticker !== undefined) return;
    this.#mixedTo = Math.max(this.#mixedTo, performance.now() / 1000);
    this.#ticker = setInterval(() => this.#tick(), TICK_MILLISECONDS);
    this.#tick();
  }

  /** The story's sounds keep time whether or not they can be heard. */
  #tick(): void {
    const now = performance.now() / 1000;
    const context = this.#context?.state === 'running' && !this.isMuted ? this.#context : undefined;
    const ahead = context ? Math.max(this.#playedTo - context.currentTime, 0) : this.#mixedTo - now;
    // A hidden page is woken only once a second.
    const count = Math.round(Math.min((document.hidden ? 1.5 : LEAD) - ahead, 2) * RATE);
    if (count <= 0) return;
    const mixed = this.#bridge.isBroken ? undefined : this.#bridge.call('mixer_mix', [this.#mixer, count]);
    const [frames, ...notices] = mixed?.pieces ?? [];
    if (context && frames) this.#play(context, new Int16Array(frames.buffer));
    this.#mixedTo = now + Math.max(ahead, -2) + count / RATE;
    for (const [snd, notify] of notices.map(json<[number | null, number]>)) {
      const event: Event = snd === null ? { type: 'volume', notify } : { type: 'sound', snd, notify };
      setTimeout(() => this.#notify(event), 1000 * Math.max(ahead, 0));
    }
    if (!mixed?.value) this.#ticker = void clearInterval(this.#ticker);
  }

  #play(context: AudioContext, samples: Int16Array): void {
    const buffer = context.createBuffer(2, samples.length / 2, RATE);
    for (const side of [0, 1]) {
      const channel = buffer.getChannelData(side);
      for (let at = 0; at < channel.length; at++) channel[at] = (samples[2 * at + side] ?? 0) / 32768;
    }
    const source = new AudioBufferSourceNode(context, { buffer });
    source.connect(context.destination);
    const start =
      this.#playedTo > context.currentTime ? this.#playedTo : Math.ceil((context.currentTime + 0.02) * RATE) / RATE;
    source.start(start);
    this.#playedTo = start + buffer.duration;
  }
}
