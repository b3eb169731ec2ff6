// A window of characters in fixed cells.

import type { Content, InputRequest, Window } from '../engine/protocol.js';
import { element } from './dom.js';
import { Pane, type Surroundings } from './pane.js';
import { Styles } from './styles.js';

export class GridPane extends Pane {
  readonly #styles: Styles;
  readonly #rows = element('div', { className: 'rows' });
  #columns = 0;

  constructor(window: Window, page: Surroundings) {
    super(window, page, 'Status');
    this.#styles = new Styles(window.stylehints ?? [], true);
    this.#styles.paint(this.root);
    this.root.append(this.#rows, this.field.input);
  }

  /** Each row, with its runs of spaces closed up. */
  get lines(): string[] {
    return [...this.#rows.children].map((row) => row.textContent.trim().replace(/ {2,}/g, ', '));
  }

  override place(window: Window): void {
    super.place(window);
    const height = window.gridheight ?? 0;
    this.#columns = window.gridwidth ?? 0;
    while (this.#rows.childElementCount > height) this.#rows.lastChild?.remove();
    while (this.#rows.childElementCount < height) this.#rows.append(element('div'));
  }

  show({ lines = [] }: Content): void {
    for (const { line, content = [] } of lines) {
      const spans = content.map((piece) => {
        const span = this.#styles.span(piece);
        // Not every letter of a fixed font is one cell wide.
        span.style.width = `calc(${[...piece.text].length} * var(--cell-width))`;
        return span;
      });
      this.#rows.children[line]?.replaceChildren(...spans);
    }
  }

  override ask(request: InputRequest | undefined): void {
    super.ask(request);
    const { xpos = 0, ypos = 0, maxlen = 1 } = request ?? {};
    const [x, y] = [Math.min(xpos, this.#columns - 1), Math.min(ypos, this.#rows.childElementCount - 1)];
    Object.assign(this.field.input.style, {
      left: `calc(var(--grid-margin) + ${x} * var(--cell-width))`,
      top: `calc(${y} * var(--cell-height))`,
      width: `calc(${Math.min(maxlen + 1, this.#columns - x)} * var(--cell-width))`,
    });
  }

  protected placeOf({ clientX, clientY }: MouseEvent): { x: number; y: number } {
    const { left, top, height } = this.#rows.getBoundingClientRect();
    const length = (name: string): number => parseFloat(getComputedStyle(this.root).getPropertyValue(name));
    const cell = (offset: number, size: number, count: number): number =>
      Math.max(0, Math.min(Math.floor(offset / size), count - 1));
    const rows = this.#rows.childElementCount;
    return {
      x: cell(clientX - left - length('--grid-margin'), length('--cell-width'), this.#columns),
      y: cell(clientY - top, height / rows, rows),
    };
  }
}
