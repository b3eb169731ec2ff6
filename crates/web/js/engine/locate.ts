// Finds the module beside the script, for a caller that does not supply it.

import { ThrockError, type Wasm } from './bridge.js';

export async function packagedWasm(): Promise<Wasm> {
  const url = new URL('throck.wasm', import.meta.url);
  if (url.protocol === 'file:' && typeof process === 'object') {
    // In a variable, so that a bundler for browsers does not look for it.
    const name = 'node:fs/promises';
    return ((await import(name)) as typeof import('node:fs/promises')).readFile(url);
  }
  const response = await fetch(url);
  if (!response.ok) throw new ThrockError(`cannot fetch ${url.href}: status ${response.status}`);
  return response.arrayBuffer();
}
