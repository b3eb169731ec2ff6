// One instance of the engine, and the imports through which it reaches a session's host.

import { Bridge, messageOf, text, type Result, type Wasm } from './bridge.js';
import { joined, MemoryFiles, systemClock, type Clock, type Files } from './host.js';

/** Blocking input and output. */
export interface Pipes {
  /** At most so many bytes, and none at the end. */
  read(length: number): Uint8Array;
  write(bytes: Uint8Array): void;
}

export interface Host {
  files: Files;
  clock: Clock;
  pipes?: Pipes;
}

const FILE_OPERATIONS = ['read', 'write', 'append', 'delete', 'exists'] as const;
const [DONE, NOT_FOUND, FAILED] = [0, 1, 2];

export class Runtime {
  readonly bridge = new Bridge();
  #host: Host = { files: new MemoryFiles(), clock: systemClock };

  static async load(wasm: Wasm, warn: (message: string) => void): Promise<Runtime> {
    const runtime = new Runtime();
    await runtime.bridge.instantiate(wasm, runtime.#imports(), warn);
    return runtime;
  }

  callWith(host: Host, name: string, numbers: number[], inputs?: (Uint8Array | string)[]): Result {
    this.#host = host;
    return this.bridge.call(name, numbers, inputs);
  }

  #imports(): WebAssembly.ModuleImports {
    return {
      file: (operation: number, chosen: number) => {
        const [name, contents] = [text(this.bridge.pop()), this.bridge.pop()];
        try {
          return this.#file(FILE_OPERATIONS[operation], name, contents, chosen !== 0);
        } catch (error) {
          if (FILE_OPERATIONS[operation] === 'exists') return NOT_FOUND;
          this.bridge.push(messageOf(error));
          return FAILED;
        }
      },
      now: () => this.#host.clock.now(),
      utc_offset: (seconds: number) => this.#host.clock.offset(seconds * 1000) * 60,
      read_input: (length: number) => this.bridge.push(this.#host.pipes?.read(length) ?? ''),
      write_output: () => {
        const bytes = this.bridge.pop();
        try {
          this.#host.pipes?.write(bytes);
          return true;
        } catch {
          return false;
        }
      },
    };
  }

  #file(operation: string | undefined, name: string, contents: Uint8Array, chosen: boolean): number {
    const { files } = this.#host;
    if (operation === 'write') files.write(name, contents, chosen);
    else if (operation === 'delete') files.delete(name, chosen);
    else if (operation === 'append' && files.append) files.append(name, contents, chosen);
    else {
      const old = files.read(name, chosen);
      if (!old) return NOT_FOUND;
      if (operation === 'read') this.bridge.push(old);
      if (operation === 'append') files.write(name, joined([old, contents]), chosen);
    }
    return DONE;
  }
}
