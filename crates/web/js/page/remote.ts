// Calls the game in its worker.

import type { Bytes } from '../engine/bridge.js';
import type { Game, News } from './game.js';

/** The bundle of `worker.ts`, which the build puts here. */
declare const WORKER_SCRIPT: string;

export interface Call {
  id: number;
  method: keyof Game | 'open';
  args: unknown[];
}

type Message = { news: News } | { id: number; value?: unknown; error?: string };

export class RemoteGame {
  onNews: (news: News) => void = () => {};
  readonly #worker = new Worker(URL.createObjectURL(new Blob([WORKER_SCRIPT], { type: 'text/javascript' })));
  readonly #waiting = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  #count = 0;

  private constructor() {
    this.#worker.onmessage = ({ data }: MessageEvent<Message>) => {
      if ('news' in data) return this.onNews(data.news);
      const caller = this.#waiting.get(data.id);
      this.#waiting.delete(data.id);
      if (data.error === undefined) caller?.resolve(data.value);
      else caller?.reject(new Error(data.error));
    };
    this.#worker.onerror = (event) => {
      this.#waiting.forEach((caller) =>
        caller.reject(new Error(event.message || 'this site does not let the page start a worker')),
      );
    };
  }

  static async open(wasm: Bytes, story: Bytes): Promise<RemoteGame> {
    const game = new RemoteGame();
    try {
      await game.#post('open', [wasm, story]);
    } catch (error) {
      game.#worker.terminate();
      throw error;
    }
    return game;
  }

  #post(method: Call['method'], args: unknown[]): Promise<unknown> {
    const id = this.#count++;
    this.#worker.postMessage({ id, method, args } satisfies Call);
    return new Promise((resolve, reject) => this.#waiting.set(id, { resolve, reject }));
  }

  call<M extends keyof Game>(method: M, ...args: Parameters<Game[M]>): Promise<Awaited<ReturnType<Game[M]>>> {
    return this.#post(method, args) as Promise<Awaited<ReturnType<Game[M]>>>;
  }
}
