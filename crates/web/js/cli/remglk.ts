// `throck-web --remglk`: the protocol on standard input and output.

import * as fs from 'node:fs';
import { messageOf } from '../engine/bridge.js';
import type { Pipes } from '../engine/runtime.js';
import type { Session } from '../engine/session.js';
import type { StartOptions } from '../engine/story.js';
import { DiskFiles } from './disk.js';
import { concerning, openStory } from './story.js';

/** Whoever started us may have left a pipe in non-blocking mode. */
function patiently(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

function standardPipes(): Pipes {
  const buffer = new Uint8Array(1 << 16);
  return {
    read(length) {
      try {
        return buffer.subarray(
          0,
          patiently(() => fs.readSync(0, buffer, 0, Math.min(length, buffer.length), null)),
        );
      } catch {
        // Windows tells of the end of a pipe in this way.
        return new Uint8Array();
      }
    },
    write(bytes) {
      for (let at = 0; at < bytes.length;) at += patiently(() => fs.writeSync(1, bytes, at));
    },
  };
}

export async function serve(
  file: string,
  blorb: string | undefined,
  folder: string,
  options: StartOptions,
): Promise<void> {
  const pipes = standardPipes();
  let session: Session;
  try {
    const { story } = await openStory(file, blorb);
    session = concerning(file, () => story.start({ ...options, files: new DiskFiles(folder) }));
  } catch (error) {
    // The front end may be reading only standard output, and must not be left waiting.
    pipes.write(Buffer.from(`${JSON.stringify({ type: 'error', message: messageOf(error) })}\n\n`));
    throw error;
  }
  concerning(file, () => session.serve(pipes), 1);
}
