// The reader's choices, which hold for every story on the site.

import { element, isTouchScreen, showDialog } from './dom.js';

const KEY = 'throck-settings';
const CHOICES = {
  theme: { legend: 'Colours', values: { auto: 'Automatic', light: 'Light', dark: 'Dark' } },
  face: { legend: 'Type', values: { serif: 'Serif', sans: 'Sans serif' } },
  tints: { legend: "The story's own colours", values: { on: 'Show', off: 'Ignore' } },
  sound: { legend: 'Sound', values: { on: 'On', off: 'Off' } },
};
const [LEAST_SIZE, MOST_SIZE] = [13, 32];
const SHORTCUTS = [
  ['Tab', 'Finish the word'],
  ['↑ ↓', 'Earlier commands'],
  ['Page Up, Page Down', 'Scroll'],
  ['Alt+Z, Alt+Y', 'Undo, redo'],
  ['Alt+R', 'Rewind'],
  ['Alt+M', 'Map'],
  ['Alt+O', 'Files'],
  ['Alt+S', 'Say the status line'],
];

type Choice = keyof typeof CHOICES;

export class Settings {
  onChange: () => void = () => {};
  readonly choices: Record<Choice, string> = { theme: 'auto', face: 'serif', tints: 'on', sound: 'on' };
  #size = innerWidth < 600 ? 17 : 19;
  readonly #darkness = matchMedia('(prefers-color-scheme: dark)');

  constructor() {
    try {
      const stored = JSON.parse(localStorage.getItem(KEY) ?? '{}') as Record<string, unknown>;
      for (const name of Object.keys(CHOICES) as Choice[]) {
        if (Object.hasOwn(CHOICES[name].values, String(stored[name]))) this.choices[name] = String(stored[name]);
      }
      if (typeof stored.size === 'number') this.#size = Math.min(Math.max(stored.size, LEAST_SIZE), MOST_SIZE);
    } catch {
      // The store tells the reader if storage is denied.
    }
    this.#darkness.onchange = () => this.#apply();
    this.#apply();
  }

  get isDark(): boolean {
    return this.choices.theme === 'auto' ? this.#darkness.matches : this.choices.theme === 'dark';
  }

  #apply(): void {
    const root = document.documentElement;
    Object.assign(root.dataset, this.choices, { theme: this.isDark ? 'dark' : 'light' });
    root.style.setProperty('--size', `${this.#size / 16}rem`);
    this.onChange();
  }

  #save(): void {
    this.#apply();
    try {
      localStorage.setItem(KEY, JSON.stringify({ version: 1, ...this.choices, size: this.#size }));
    } catch {
      // The choice still holds for this visit.
    }
  }

  #group(name: Choice): HTMLElement {
    const radios = Object.entries(CHOICES[name].values).map(([value, label]) => {
      const onchange = (): void => ((this.choices[name] = value), this.#save());
      return element(
        'label',
        {},
        element('input', { type: 'radio', name, checked: this.choices[name] === value, onchange }),
        label,
      );
    });
    return element('fieldset', {}, element('legend', {}, CHOICES[name].legend), ...radios);
  }

  show(hasSound: boolean): HTMLDialogElement {
    const size = element('input', {
      type: 'range',
      ariaLabel: 'Text size',
      min: `${LEAST_SIZE}`,
      max: `${MOST_SIZE}`,
      value: `${this.#size}`,
    });
    size.oninput = () => ((this.#size = size.valueAsNumber), this.#save());
    const keys = SHORTCUTS.flatMap(([key, meaning]) => [element('dt', {}, key), element('dd', {}, meaning)]);
    return showDialog(
      'Settings',
      element('fieldset', {}, element('legend', {}, 'Text size'), size),
      ...(['theme', 'face', 'tints'] as const).map((name) => this.#group(name)),
      hasSound && this.#group('sound'),
      !isTouchScreen() && element('section', {}, element('h3', {}, 'Keys'), element('dl', {}, ...keys)),
    );
  }
}
