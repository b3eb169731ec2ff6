// The words in an update, for the transcript and for screen readers.

import type { Content, Paragraph } from '../engine/protocol.js';

export function wordsOf({ content = [] }: Paragraph): string {
  return content.map((piece) => ('text' in piece ? piece.text : (piece.alttext ?? ''))).join('');
}

/** All that is added to buffers. The oldest window is usually the main one, and comes last so that its prompt does. */
export function printed(contents: Content[]): string {
  const lines = contents.flatMap(({ text = [] }) => text);
  return lines.map((line) => (line.append ? '' : '\n') + wordsOf(line)).join('');
}
