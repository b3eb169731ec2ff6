// Running a long turn without keeping the thread.

/** The fuel of one call into the engine, which takes a few milliseconds. */
export const SLICE_FUEL = 100_000;
const MILLISECONDS_BETWEEN_BREATHS = 10;

/** Lets other tasks run. Browsers delay a chain of timeouts, but not messages. */
function breathe(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === 'function') return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}

/** Calls `slice` until it gives something. */
export async function inSlices<T>(slice: () => T | undefined, signal?: AbortSignal): Promise<T> {
  for (let breath = performance.now(); ;) {
    signal?.throwIfAborted();
    const result = slice();
    if (result !== undefined) return result;
    if (performance.now() - breath > MILLISECONDS_BETWEEN_BREATHS) {
      await breathe();
      breath = performance.now();
    }
  }
}
