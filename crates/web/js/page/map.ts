// The map, beside the story or over it.

import { button, download, element, iconButton } from './dom.js';

const DARK_RULES = '@media (prefers-color-scheme:dark)';

export class MapPanel {
  readonly #picture = element('div', {
    className: 'chart',
    tabIndex: 0,
    role: 'img',
    ariaLabel: 'The map. It is in words below.',
  });
  /** The picture's style sheet must not reach the page. */
  readonly #shadow = this.#picture.attachShadow({ mode: 'open' });
  readonly #words = element('div', { className: 'words', tabIndex: 0 });
  readonly root: HTMLElement;
  #svg: string | undefined;
  #zoom = 0.85;

  constructor(title: string, close: () => void) {
    const zoom = (factor: number) => (): void => {
      this.#zoom = Math.min(Math.max(this.#zoom * factor, 0.2), 2.5);
      this.#frame();
    };
    const save = button('Download', () => this.#svg && download(`${title} map.svg`, this.#svg), { className: 'quiet' });
    const tools = [
      save,
      iconButton('less', 'Zoom out', zoom(0.8)),
      iconButton('more', 'Zoom in', zoom(1.25)),
      iconButton('close', 'Close the map', close),
    ];
    this.root = element(
      'aside',
      { className: 'map', ariaLabel: 'Map', hidden: true },
      element('header', {}, element('h2', {}, 'Map'), ...tools),
      this.#picture,
      element('details', {}, element('summary', {}, 'In words'), this.#words),
    );
    this.#picture.onpointermove = ({ buttons, pointerType, movementX, movementY }) => {
      if (buttons === 1 && pointerType === 'mouse') this.#picture.scrollBy(-movementX, -movementY);
    };
  }

  show(map: { svg: string; words: string } | undefined, isDark: boolean): void {
    const nothing = 'No room is on the map yet.';
    this.#svg = map?.svg;
    this.#words.textContent = map?.words ?? nothing;
    if (!map) return this.#shadow.replaceChildren(element('p', { align: 'center' }, nothing));
    const svg = new DOMParser().parseFromString(map.svg, 'image/svg+xml').documentElement;
    const style = svg.querySelector('style');
    if (style)
      style.textContent = `${style.textContent.replace(DARK_RULES, isDark ? '@media all' : '@media not all')}svg{display:block}.paper{fill:none}`;
    this.#shadow.replaceChildren(svg);
    this.#frame();
  }

  /** Scales the picture, and brings the player's room to the middle. */
  #frame(): void {
    const svg = this.#shadow.querySelector('svg');
    if (!svg) return;
    const { width, height } = svg.viewBox.baseVal;
    Object.assign(svg.style, { width: `${width * this.#zoom}px`, height: `${height * this.#zoom}px` });
    const [here, view] = [svg.querySelector('.here')?.getBoundingClientRect(), this.#picture.getBoundingClientRect()];
    if (here)
      this.#picture.scrollBy(
        here.x + here.width / 2 - view.x - view.width / 2,
        here.y + here.height / 2 - view.y - view.height / 2,
      );
  }
}
