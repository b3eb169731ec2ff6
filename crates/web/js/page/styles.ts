// How a story's styles and colours look.

import type { Span, StyleHint } from '../engine/protocol.js';
import { element } from './dom.js';

/** In the order of their numbers (Glk 5.5.1). */
const HINTS = [
  'indent',
  'firstIndent',
  'justification',
  'size',
  'weight',
  'oblique',
  'proportional',
  'fg',
  'bg',
  'reverse',
] as const;
type Hints = Partial<Record<(typeof HINTS)[number], number>>;

function hex(color: number | undefined): string | undefined {
  return color === undefined ? undefined : `#${(color & 0xffffff).toString(16).padStart(6, '0')}`;
}

/** From 0 to 1. */
function lightness(color: string): number {
  const part = (at: number): number => parseInt(color.slice(at, at + 2), 16) / 255;
  return 0.299 * part(1) + 0.587 * part(3) + 0.114 * part(5);
}

/** A story that names one colour of a pair cannot know the other, so we see to it that the two can be told apart. */
function tint(target: HTMLElement, fg: string | undefined, bg: string | undefined, paper: string | undefined): void {
  const back = bg ?? paper;
  if (bg) fg ??= lightness(bg) > 0.5 ? '#1c1b19' : '#f2f0eb';
  const mixed = (towards: string, excess: number): string | undefined =>
    back || excess <= 0 ? fg : `color-mix(in srgb, ${fg}, ${towards} ${Math.round(excess * 100)}%)`;
  target.classList.toggle('inked', fg !== undefined);
  target.classList.toggle('papered', bg !== undefined);
  if (bg) target.style.setProperty('--own-paper', bg);
  if (!fg) return;
  target.style.setProperty('--on-light', mixed('black', (lightness(fg) - 0.45) * 1.5) ?? '');
  target.style.setProperty('--on-dark', mixed('white', (0.55 - lightness(fg)) * 1.5) ?? '');
}

/** The styles of one window. */
export class Styles {
  readonly #hints = new Map<string, Hints>();
  readonly #isGrid: boolean;
  #paper: string | undefined;

  constructor(hints: StyleHint[], isGrid: boolean) {
    this.#isGrid = isGrid;
    for (const [style, hint, value] of hints) {
      this.#hints.set(style, { ...this.#hints.get(style), [HINTS[hint] ?? 'unknown']: value });
    }
  }

  /** Colours a window as its normal style, or as it was last erased. */
  paint(window: HTMLElement, erasedTo?: string): void {
    const normal = this.#hints.get('normal');
    this.#paper = erasedTo ?? hex(normal?.bg);
    tint(window, hex(normal?.fg), this.#paper, undefined);
  }

  span({ style, text, hyperlink, ...own }: Span): HTMLElement {
    const hints = this.#hints.get(style) ?? {};
    const span = element(hyperlink ? 'a' : 'span', { className: style }, text);
    if (hyperlink) markLink(span, hyperlink);
    const [fg, bg] = [own.fg ?? hex(hints.fg), own.bg ?? hex(hints.bg)];
    if (fg || bg) tint(span, fg, bg, this.#paper);
    span.classList.toggle('reverse', Boolean(own.reverse || hints.reverse));
    if (hints.weight !== undefined) span.style.fontWeight = `${400 + 300 * Math.sign(hints.weight)}`;
    if (hints.oblique !== undefined) span.style.fontStyle = hints.oblique ? 'italic' : 'normal';
    if (this.#isGrid) return span;
    if (hints.size !== undefined) span.style.fontSize = `${100 + 10 * Math.min(Math.max(hints.size, -4), 15)}%`;
    if (hints.proportional !== undefined) span.classList.add(hints.proportional ? 'proportional' : 'fixed');
    return span;
  }

  /** A paragraph is laid out by the style that it starts with. */
  layOut(paragraph: HTMLElement, style: string): void {
    const { indent, firstIndent, justification } = this.#hints.get(style) ?? {};
    const steps = (count: number): string => `${Math.min(Math.max(count, -16), 16) / 2}em`;
    paragraph.classList.toggle('quotation', style === 'blockquote' && indent === undefined);
    if (indent) paragraph.style.marginInlineStart = steps(Math.max(indent, 0));
    if (firstIndent) paragraph.style.textIndent = steps(firstIndent);
    if (justification) paragraph.style.textAlign = ['left', 'justify', 'center', 'right'][justification] ?? '';
  }
}

export function markLink(target: HTMLElement, link: number): void {
  Object.assign(target, { role: 'link', tabIndex: 0 });
  target.dataset.link = `${link}`;
}
