// The worker's side of `remote.ts`.

import { messageOf, type Bytes } from '../engine/bridge.js';
import { Game } from './game.js';
import type { Call } from './remote.js';

let game: Game | undefined;
let calls: Promise<void> = Promise.resolve();

async function perform({ method, args }: Call): Promise<unknown> {
  if (game) return (game[method as keyof Game] as (...args: unknown[]) => unknown)(...args);
  game = await Game.open(args[0] as Bytes, args[1] as Bytes, (news) => postMessage({ news }));
}

// Calls wait their turn, but for the one that cuts a turn short.
onmessage = ({ data: call }: MessageEvent<Call>) => {
  if (call.method === 'interrupt') game?.interrupt();
  calls = calls.then(() =>
    perform(call).then(
      (value) => postMessage({ id: call.id, value }),
      (error: unknown) => postMessage({ id: call.id, error: messageOf(error) }),
    ),
  );
};
