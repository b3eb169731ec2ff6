// Calls into a WebAssembly module of ours. `src/bridge.rs` is the other side.

/** A module, compiled or not. */
export type Wasm = BufferSource | WebAssembly.Module;
export type Bytes = Uint8Array<ArrayBuffer>;

/** Anything that the engine refuses, or a fault in a story. The message is one line. */
export class ThrockError extends Error {
  override name = 'ThrockError';
}

export interface Result {
  value: number;
  /** What the call gave, in order. */
  pieces: Bytes[];
}

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

export function text(bytes: Uint8Array | undefined): string {
  return decoder.decode(bytes);
}

export function json<T>(bytes: Uint8Array | undefined): T {
  return JSON.parse(text(bytes)) as T;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export class Bridge {
  #exports: WebAssembly.Exports = {};
  #inputs: Uint8Array[] = [];
  #outputs: Bytes[] = [];
  #error: string | undefined;
  /** After a trap, Rust's state cannot be trusted. */
  #trap: ThrockError | undefined;

  async instantiate(wasm: Wasm, host: WebAssembly.ModuleImports, warn: (message: string) => void): Promise<void> {
    const bridge = {
      next_len: () => this.#inputs[0]?.length ?? 0,
      next: (to: number) => {
        const piece = this.#inputs.shift() ?? new Uint8Array();
        this.#view(to, piece.length).set(piece);
      },
      output: (from: number, length: number) => this.#outputs.push(this.#view(from, length).slice()),
      error: (from: number, length: number) => (this.#error = text(this.#view(from, length))),
      warning: (from: number, length: number) => warn(text(this.#view(from, length))),
    };
    const module = wasm instanceof WebAssembly.Module ? wasm : await WebAssembly.compile(wasm);
    this.#exports = (await WebAssembly.instantiate(module, { bridge, host })).exports;
    this.call('start');
  }

  #view(address: number, length: number): Bytes {
    return new Uint8Array((this.#exports.memory as WebAssembly.Memory).buffer, address >>> 0, length >>> 0);
  }

  get isBroken(): boolean {
    return this.#trap !== undefined;
  }

  /** Queues an argument, or an answer for an import to give. */
  push(piece: Uint8Array | string): void {
    this.#inputs.push(typeof piece === 'string' ? encoder.encode(piece) : piece);
  }

  /** The last argument that was given to an import. */
  pop(): Bytes {
    return this.#outputs.pop() ?? new Uint8Array();
  }

  call(name: string, numbers: number[] = [], inputs: (Uint8Array | string)[] = []): Result {
    if (this.#trap) throw this.#trap;
    this.#inputs = [];
    this.#outputs = [];
    this.#error = undefined;
    inputs.forEach((piece) => this.push(piece));
    let value: number;
    try {
      value = (this.#exports[name] as (...numbers: number[]) => number)(...numbers);
    } catch (cause) {
      this.#trap = new ThrockError(`the engine has stopped: ${this.#error ?? messageOf(cause)}`, { cause });
      throw this.#trap;
    }
    if (this.#error !== undefined) throw new ThrockError(this.#error);
    return { value, pieces: this.#outputs };
  }
}

const unreachable = new FinalizationRegistry<() => void>((release) => release());

/** Something that Rust has boxed. It is freed on request, or else some time after it is last used. */
export class Handle {
  #address: number;
  readonly #release: () => void;

  constructor(bridge: Bridge, kind: string, address: number) {
    this.#address = address;
    this.#release = Handle.#releaser(bridge, kind, address);
    unreachable.register(this, this.#release, this);
  }

  /** The function must not hold the handle, or that would never become unreachable. */
  static #releaser(bridge: Bridge, kind: string, address: number): () => void {
    return () => {
      if (!bridge.isBroken) bridge.call(`${kind}_free`, [address]);
    };
  }

  get address(): number {
    if (!this.#address) throw new ThrockError('it has been freed');
    return this.#address;
  }

  free(): void {
    if (!this.#address) return;
    this.#address = 0;
    unreachable.unregister(this);
    this.#release();
  }
}
