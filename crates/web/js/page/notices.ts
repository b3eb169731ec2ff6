// What the page tells the reader apart from the story.

import { element, iconButton } from './dom.js';

const PASSING_MILLISECONDS = 4000;
const MAX_SPOKEN = 10;

export class Notices {
  readonly root = element('div', { className: 'notices' });
  /** The story's text is copied here for screen readers, since the windows rearrange what they have. */
  readonly voice = element('div', { className: 'unseen', role: 'log', ariaLive: 'polite', ariaLabel: 'Latest text' });
  readonly #shown = new Map<string, HTMLElement>();

  /** A notice stays until it is dismissed, or another has its topic. With no message it is withdrawn. */
  set(topic: string, message?: string, ...buttons: HTMLElement[]): void {
    this.#shown.get(topic)?.remove();
    if (message === undefined) return;
    const notice = element(
      'div',
      { className: `notice ${topic}` },
      element('span', { role: 'alert' }, message),
      ...buttons,
    );
    if (buttons.length === 0) notice.append(iconButton('close', 'Dismiss', () => notice.remove()));
    this.#shown.set(topic, this.root.appendChild(notice));
  }

  mention(message: string): void {
    this.set('passing', message);
    const notice = this.#shown.get('passing');
    setTimeout(() => notice?.remove(), PASSING_MILLISECONDS);
  }

  say(text: string): void {
    if (text) this.voice.append(element('p', {}, text));
    if (this.voice.childElementCount > MAX_SPOKEN) this.voice.firstChild?.remove();
  }
}
