// The strip under the story: words that finish the one being typed, and keys that a phone lacks.

import { button, element, isTouchScreen } from './dom.js';
import type { Field } from './field.js';
import type { RemoteGame } from './remote.js';

const MAX_WORDS = 8;
const KEYS = [
  ['Space', ' '],
  ['Enter', 'return'],
  ['↑', 'up'],
  ['↓', 'down'],
  ['←', 'left'],
  ['→', 'right'],
  ['Esc', 'escape'],
] as const;
const MAX_RECENT = 6;

export class Strip {
  readonly root = element('div', { className: 'strip', role: 'group', ariaLabel: 'Suggestions' });
  readonly #game: RemoteGame;
  readonly #history: string[];
  /** Each whole text that the field could have, and which of them Tab has reached. */
  #offers: string[] = [];
  #chosen = -1;
  #asked: Promise<void> | undefined;

  constructor(game: RemoteGame, history: string[]) {
    [this.#game, this.#history] = [game, history];
    // The field keeps the focus, and so a phone keeps its keyboard.
    this.root.onmousedown = (event) => event.preventDefault();
  }

  #chip(label: string, onclick: () => void, ariaLabel = label): HTMLElement {
    return button(label, onclick, { tabIndex: -1, ariaLabel });
  }

  #fill(field: Field, text: string): void {
    field.input.value = text;
    field.input.focus();
    this.suggest(field);
  }

  suggest(field: Field | undefined): void {
    [this.#offers, this.#chosen, this.#asked] = [[], -1, undefined];
    const typed = field?.input.value ?? '';
    if (field?.request?.type === 'char') {
      const keys = KEYS.map(([label, key]) =>
        this.#chip(label, () => field.sendKey(key), label.length > 1 ? label : key),
      );
      this.root.replaceChildren(...(isTouchScreen() ? keys : [element('span', {}, 'Press a key')]));
    } else if (field?.request && /[\p{L}\p{N}]$/u.test(typed)) {
      const asked = this.#game.call('complete', typed).then(({ before, words }) => {
        if (this.#asked !== asked) return;
        this.#asked = undefined;
        this.#offers = words.slice(0, MAX_WORDS).map((word) => before + word);
        this.root.replaceChildren(
          ...this.#offers.map((offer) => this.#chip(offer.slice(before.length), () => this.#fill(field, `${offer} `))),
        );
      });
      this.#asked = asked;
    } else {
      const recent =
        field?.request && typed === '' && isTouchScreen() ? [...new Set(this.#history.slice(-50).reverse())] : [];
      this.root.replaceChildren(
        ...recent.slice(0, MAX_RECENT).map((line) => this.#chip(line, () => field && this.#fill(field, line))),
      );
    }
  }

  /** Puts the next word in the field, and says whether there is or may be one. */
  complete(field: Field): boolean {
    if (this.#asked) {
      void this.#asked.then(() => this.#asked === undefined && this.complete(field));
      return true;
    }
    if (this.#offers.length === 0) return false;
    this.#chosen = (this.#chosen + 1) % this.#offers.length;
    field.input.value = this.#offers[this.#chosen] ?? '';
    [...this.root.children].forEach((chip, index) => chip.classList.toggle('chosen', index === this.#chosen));
    return true;
  }
}
