// Puts a bare story in the Blorb that has its pictures and sounds, so that the two travel as one file.

import { text, ThrockError, type Bytes } from './bridge.js';
import { joined } from './host.js';

/** The form's header, the index's header and its count. */
const ENTRIES_START = 24;
const ENTRY_BYTES = 12;

function idAt(bytes: Uint8Array, at: number): string {
  return text(bytes.subarray(at, at + 4));
}

function record(id: string, ...numbers: number[]): Bytes {
  const bytes = new Uint8Array(4 + 4 * numbers.length);
  new TextEncoder().encodeInto(id, bytes);
  numbers.forEach((number, index) => new DataView(bytes.buffer).setUint32(4 + 4 * index, number));
  return bytes;
}

export function isBlorb(bytes: Uint8Array): boolean {
  return idAt(bytes, 0) === 'FORM' && idAt(bytes, 8) === 'IFRS';
}

export function withStory(blorb: Uint8Array, story: Uint8Array): Bytes {
  const view = new DataView(blorb.buffer, blorb.byteOffset, blorb.length);
  const hasIndex = isBlorb(blorb) && idAt(blorb, 12) === 'RIdx' && blorb.length >= ENTRIES_START;
  const end = hasIndex ? ENTRIES_START + ENTRY_BYTES * view.getUint32(20) : Infinity;
  if (end > blorb.length) throw new ThrockError('the file of pictures and sounds is not a Blorb, or is damaged');
  if (isBlorb(story)) throw new ThrockError('the story is already in a Blorb');

  const starts = Array.from({ length: view.getUint32(20) }, (_, index) => ENTRIES_START + ENTRY_BYTES * index);
  const kept = starts.filter((at) => idAt(blorb, at) !== 'Exec');
  const shift = ENTRY_BYTES * (kept.length + 1 - starts.length);
  const chunks = blorb.subarray(end, 8 + view.getUint32(4));
  const padding = (bytes: Uint8Array): Bytes => new Uint8Array(bytes.length % 2);
  const body = joined([
    record('IFRS'),
    record('RIdx', 4 + ENTRY_BYTES * (kept.length + 1), kept.length + 1),
    record('Exec', 0, end + shift + chunks.length + padding(chunks).length),
    ...kept.map((at) => record(idAt(blorb, at), view.getUint32(at + 4), view.getUint32(at + 8) + shift)),
    chunks,
    padding(chunks),
    record(idAt(story, 0) === 'Glul' ? 'GLUL' : 'ZCOD', story.length),
    story,
    padding(story),
  ]);
  return joined([record('FORM', body.length), body]);
}
