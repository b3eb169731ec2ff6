// The story's windows, and the measures by which it lays them out.

import type { Bytes } from '../engine/bridge.js';
import type { Event, Metrics, Window } from '../engine/protocol.js';
import type { FullUpdate } from '../engine/session.js';
import type { Info } from '../engine/story.js';
import { BufferPane } from './buffer.js';
import { element } from './dom.js';
import { Field, type Typist } from './field.js';
import { GraphicsPane } from './graphics.js';
import { GridPane } from './grid.js';
import type { Pane, Surroundings } from './pane.js';
import { wordsOf } from './text.js';

const PANES = { buffer: BufferPane, grid: GridPane, graphics: GraphicsPane };
/** On a narrow screen, grids get smaller type so as to have this many columns. Infocom's later games refuse fewer than 64. */
const LEAST_COLUMNS = { usual: 52, infocom: 64 };
const SAMPLE = '0'.repeat(100);

export class Screen {
  readonly root = element('main', { className: 'screen' });
  readonly #panes = new Map<number, Pane>();
  readonly #pictures = new Map<number, HTMLImageElement>();
  readonly #surroundings: Surroundings;
  readonly #leastColumns: number;
  /** Version 6 cuts one picture into windows, which must meet. */
  readonly #isTiled: boolean;

  constructor({ format, version }: Info, typist: Typist) {
    this.#isTiled = format === 'zcode' && version === '6';
    this.#leastColumns = LEAST_COLUMNS[this.#isTiled || (format === 'zcode' && version === '4') ? 'infocom' : 'usual'];
    this.root.classList.toggle('tiled', this.#isTiled);
    this.#surroundings = {
      send: (event) => typist.send(event),
      picture: (number) => this.#pictures.get(number),
      newField: (pane) => new Field(pane.id, typist),
    };
  }

  #sizeOf(className: string): { width: number; height: number } {
    const sample = this.root.appendChild(element('span', { className: `sample ${className}` }, SAMPLE));
    const { width, height } = sample.getBoundingClientRect();
    sample.remove();
    return { width: width / SAMPLE.length, height };
  }

  measure(): Metrics {
    const { clientWidth: width, clientHeight: height, style } = this.root;
    const margin = width < 600 ? 14 : 28;
    const gridMargin = this.#isTiled ? 0 : margin;
    style.setProperty('--grid-scale', '1');
    const scale = Math.min(1, (width - 2 * gridMargin - 2) / this.#leastColumns / this.#sizeOf('grid').width);
    style.setProperty('--grid-scale', `${scale}`);
    const [cell, letter] = [this.#sizeOf('grid'), this.#sizeOf('buffer')];
    const cellHeight = Math.round(cell.height);
    const lengths = { margin, 'grid-margin': gridMargin, 'cell-width': cell.width, 'cell-height': cellHeight };
    Object.entries(lengths).forEach(([name, length]) => style.setProperty(`--${name}`, `${length}px`));
    return {
      width,
      height,
      gridcharwidth: cell.width || 1,
      gridcharheight: cellHeight || 1,
      gridmarginx: 2 * gridMargin,
      buffercharwidth: letter.width || 1,
      buffercharheight: letter.height || 1,
      buffermarginx: this.#isTiled ? 0 : 2 * margin,
      buffermarginy: this.#isTiled ? 0 : 24,
    };
  }

  /** A picture that is damaged is left out. */
  async learn(pictures: [number, Bytes][]): Promise<void> {
    const decode = async ([number, bytes]: [number, Bytes]): Promise<void> => {
      const image = element('img', { src: URL.createObjectURL(new Blob([bytes])) });
      await new Promise((resolve) => (image.onload = image.onerror = resolve));
      if (image.naturalWidth) this.#pictures.set(number, image);
    };
    await Promise.all(pictures.map(decode));
  }

  #all<T extends Pane>(kind: abstract new (...args: never[]) => T): T[] {
    return [...this.#panes.values()].filter((pane): pane is T => pane instanceof kind);
  }

  /** The field that typing goes to: one that wants a line, if any does. */
  get field(): Field | undefined {
    const fields = [...this.#panes.values()].map(({ field }) => field).filter(({ request }) => request);
    return (
      fields.find(({ input }) => input === document.activeElement) ??
      fields.find(({ request }) => request?.type === 'line') ??
      fields[0]
    );
  }

  get status(): string {
    return this.#all(GridPane)
      .flatMap(({ lines }) => lines.filter(Boolean))
      .join('\n');
  }

  get partial(): Event['partial'] {
    const lines = [...this.#panes.values()].map(({ id, field }) => [id, field.takePartial()] as const);
    return Object.fromEntries(lines.filter((line): line is [number, string] => line[1] !== undefined));
  }

  /** Scrolls the largest buffer, and says whether it had text in that direction. */
  turnPage(direction: 1 | -1): boolean {
    const area = ({ root }: Pane): number => root.offsetWidth * root.offsetHeight;
    const [main] = this.#all(BufferPane).sort((a, b) => area(b) - area(a));
    if (!main || !area(main) || (direction === 1 && !main.hasMore)) return false;
    main.turnPage(direction);
    return true;
  }

  markRead(): void {
    this.#all(BufferPane).forEach((pane) => pane.markRead());
  }

  #arrange(windows: Window[]): void {
    for (const [id, pane] of this.#panes) {
      if (windows.some((window) => window.id === id && window.type === pane.kind)) continue;
      pane.root.remove();
      this.#panes.delete(id);
    }
    for (const window of windows) {
      if (window.type === 'unknown') continue;
      const pane = this.#panes.get(window.id) ?? new PANES[window.type](window, this.#surroundings);
      pane.place(window);
      // A screen reader meets the status line before the story, as the eye does.
      if (!this.#panes.has(window.id)) this.root[window.type === 'grid' ? 'prepend' : 'append'](pane.root);
      this.#panes.set(window.id, pane);
    }
    // One column is kept to a width that is easy to read. More need the room.
    if (windows.some(({ left, width, height }) => left > 0 && width > 0 && height > 0)) this.root.classList.add('wide');
  }

  /** Shows an update, and gives what a screen reader should say of it. */
  show(update: FullUpdate, isOpening: boolean): string {
    const oldStatus = this.status.split('\n');
    if (update.windows) this.#arrange(update.windows);
    if (update.refresh) this.#all(BufferPane).forEach((pane) => pane.show({ id: pane.id, clear: true }));
    update.content?.forEach((content) => this.#panes.get(content.id)?.show(content));
    this.#panes.forEach((pane) => pane.ask(update.input.find(({ id }) => id === pane.id)));
    this.#all(BufferPane).forEach((pane) => pane.settle(update.refresh && !isOpening));

    const paragraphs = (update.content ?? []).flatMap(({ text = [] }) => text);
    const isEcho = (content: (typeof paragraphs)[number]['content']): boolean =>
      content?.every((it) => 'style' in it && it.style === 'input') ?? true;
    const said = paragraphs
      .filter(({ content }) => !isEcho(content))
      .map(wordsOf)
      .filter((line) => /[\p{L}\p{N}]/u.test(line));
    // With no other text, the change in a grid is the news, as in a menu.
    const news = said.length ? said : this.status.split('\n').filter((line) => !oldStatus.includes(line));
    return news.slice(update.refresh && !isOpening ? -4 : -200).join('\n');
  }
}
