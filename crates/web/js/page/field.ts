// Where the player types, for one window.

import type { Event, InputRequest } from '../engine/protocol.js';
import { element } from './dom.js';

const KEYS: Record<string, string> = {
  ArrowLeft: 'left',
  ArrowRight: 'right',
  ArrowUp: 'up',
  ArrowDown: 'down',
  Enter: 'return',
  Backspace: 'delete',
  Delete: 'delete',
  Escape: 'escape',
  PageUp: 'pageup',
  PageDown: 'pagedown',
  Home: 'home',
  End: 'end',
};

/** The protocol's name for a key that is not a character. Tab has none, so that it always leads out of the field. */
function nameOf({ key }: KeyboardEvent): string | undefined {
  return /^F([1-9]|1[0-2])$/.test(key) ? `func${key.slice(1)}` : KEYS[key];
}

/** What a field needs of the page. */
export interface Typist {
  send(event: Event): void;
  /** Oldest first. */
  readonly history: string[];
  /** Scrolls the main text, and says whether there was any in that direction. */
  turnPage(direction: 1 | -1): boolean;
  /** The text has been edited. */
  suggest(field: Field): void;
  /** Takes the next suggestion, and says whether there was one. */
  complete(field: Field): boolean;
}

export class Field {
  readonly input = element('input', {
    className: 'field',
    hidden: true,
    autocomplete: 'off',
    autocapitalize: 'none',
    spellcheck: false,
    enterKeyHint: 'send',
  });
  request: InputRequest | undefined;
  readonly #window: number;
  readonly #typist: Typist;
  /** How far back in the history the text is from, and what was being typed before. */
  #back = 0;
  #draft = '';
  /** What the story was last told had been typed. */
  #told = '';

  constructor(window: number, typist: Typist) {
    [this.#window, this.#typist] = [window, typist];
    this.input.setAttribute('autocorrect', 'off');
    this.input.onkeydown = (event) => {
      const isPlain = !event.ctrlKey && !event.metaKey && !event.altKey && !event.isComposing;
      if (isPlain && this.#press(event)) event.preventDefault();
    };
    this.input.oninput = () => this.#edited();
  }

  /** The line so far, for an event that may make the story cancel its request. */
  takePartial(): string | undefined {
    if (this.request?.type !== 'line') return undefined;
    return (this.#told = this.input.value);
  }

  ask(request: InputRequest | undefined): void {
    const old = this.request;
    this.request = request?.type ? request : undefined;
    this.input.hidden = !this.request;
    if (!request?.type || (old?.gen === request.gen && old.type === request.type)) return;
    const isKey = request.type === 'char';
    this.input.classList.toggle('key', isKey);
    this.input.ariaLabel = isKey ? 'Press a key' : 'Command';
    this.input.maxLength = request.maxlen ?? 8;
    // What was typed while the story was busy is kept. If the line has since been changed or sent, the story's is stale.
    const typed = this.input.value;
    const value = isKey
      ? ''
      : request.initial && typed.startsWith(this.#told)
        ? request.initial + typed.slice(this.#told.length)
        : typed;
    if (this.input.value !== value) this.input.value = value;
    this.#told = '';
    this.#typist.suggest(this);
  }

  /** Takes what is left of the paragraph's last row, or else a row of its own. */
  fit(paragraph: HTMLElement): void {
    if (this.input.hidden) return;
    this.input.style.width = '1px';
    if (this.request?.type === 'char') return;
    const room = paragraph.getBoundingClientRect().right - this.input.getBoundingClientRect().left - 2;
    const top = this.input.offsetTop;
    this.input.style.width = room < 90 ? '100%' : `${room}px`;
    // A picture in the right margin may have left less.
    if (room >= 90 && this.input.offsetTop > top) this.input.style.width = `${room / 2}px`;
  }

  sendKey(value: string): void {
    this.#typist.send({ type: 'char', window: this.#window, value });
  }

  #edited(): void {
    if (this.request?.type !== 'char') return this.#typist.suggest(this);
    const key = [...this.input.value].pop();
    this.input.value = '';
    if (key && !this.#typist.turnPage(1)) this.sendKey(key);
  }

  /** Says whether it has dealt with the key. A character comes later, as an edit, since a phone tells of it only so. */
  #press(event: KeyboardEvent): boolean {
    const name = nameOf(event);
    if ((name === 'pageup' || name === 'pagedown') && this.#typist.turnPage(name === 'pageup' ? -1 : 1)) return true;
    if (this.request?.type === 'char') {
      if (name && !(name === 'return' && this.#typist.turnPage(1))) this.sendKey(name);
      return name !== undefined;
    }
    if (this.input.value === '' && (name === 'return' || event.key === ' ') && this.#typist.turnPage(1)) return true;
    if (name === 'return') this.#submit();
    else if (name && this.request?.terminators?.includes(name)) this.#submit(name);
    else if (name === 'up' || name === 'down') this.#recall(name === 'up' ? 1 : -1);
    else return event.key === 'Tab' && !event.shiftKey && this.#typist.complete(this);
    return true;
  }

  #submit(terminator?: string): void {
    const { history } = this.#typist;
    // A phone's keyboard curls quotes, and text that is pasted has spaces at which no story splits words.
    const value = this.input.value.replace(/[‘’]/g, "'").replace(/[“”]/g, '"').replace(/\s/g, ' ');
    if (value.trim() && history.at(-1) !== value) history.push(value);
    [this.input.value, this.#back] = ['', 0];
    this.#typist.send({ type: 'line', window: this.#window, value, terminator });
    this.#typist.suggest(this);
  }

  #recall(step: number): void {
    const { history } = this.#typist;
    if (this.#back === 0) this.#draft = this.input.value;
    this.#back = Math.min(Math.max(this.#back + step, 0), history.length);
    this.input.value = this.#back === 0 ? this.#draft : (history.at(-this.#back) ?? '');
  }
}
