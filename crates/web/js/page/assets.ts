// What a page is published with.

import type { Bytes } from '../engine/bridge.js';

/** Each file is in base64, and may be gzipped. */
export interface Assets {
  engine: string;
  mixer?: string;
  story?: string;
  title?: string;
}

export async function unpacked(base64: string): Promise<Bytes> {
  const binary = atob(base64);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}
