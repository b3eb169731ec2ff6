// What all kinds of window share.

import type { Content, Event, InputRequest, Window } from '../engine/protocol.js';
import { element } from './dom.js';
import type { Field } from './field.js';

/** What a window needs of the page. */
export interface Surroundings {
  send(event: Event): void;
  picture(number: number): HTMLImageElement | undefined;
  newField(pane: Pane): Field;
}

export abstract class Pane {
  readonly root: HTMLElement;
  readonly id: number;
  readonly kind: Window['type'];
  readonly field: Field;
  request: InputRequest | undefined;
  protected readonly page: Surroundings;

  constructor({ id, type }: Window, page: Surroundings, label: string) {
    [this.id, this.kind, this.page] = [id, type, page];
    this.root = element('section', { className: `pane ${type}`, ariaLabel: label });
    this.field = page.newField(this);
    this.root.addEventListener('click', (event) => this.#follow(event.target) || this.#point(event));
    this.root.addEventListener('keydown', (event) => event.key === 'Enter' && this.#follow(event.target));
  }

  #follow(target: EventTarget | null): boolean {
    const link = target instanceof HTMLElement ? target.closest<HTMLElement>('[data-link]')?.dataset.link : undefined;
    if (link === undefined || !this.request?.hyperlink) return false;
    this.page.send({ type: 'hyperlink', window: this.id, value: Number(link) });
    return true;
  }

  #point(event: MouseEvent): void {
    const place = this.request?.mouse && event.target !== this.field.input ? this.placeOf(event) : undefined;
    if (place) this.page.send({ type: 'mouse', window: this.id, ...place });
  }

  place({ left, top, width, height }: Window): void {
    Object.assign(this.root.style, { left: `${left}px`, top: `${top}px`, width: `${width}px`, height: `${height}px` });
  }

  ask(request: InputRequest | undefined): void {
    this.request = request;
    this.root.classList.toggle('takes-links', Boolean(request?.hyperlink));
    this.root.classList.toggle('takes-clicks', Boolean(request?.mouse));
    this.field.ask(request);
  }

  /** Where a click is, in the window's own units. */
  protected abstract placeOf(event: MouseEvent): { x: number; y: number } | undefined;

  abstract show(content: Content): void;
}
