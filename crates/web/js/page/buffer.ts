// A window of flowing text.

import type { Content, InlineImage, Paragraph, Window } from '../engine/protocol.js';
import { button, element } from './dom.js';
import { Pane, type Surroundings } from './pane.js';
import { markLink, Styles } from './styles.js';

/** Older paragraphs leave the page, and stay in the transcript. */
const MAX_PARAGRAPHS = 3000;

export class BufferPane extends Pane {
  readonly #styles: Styles;
  /** The last paragraph holds the field. That never moves, since a phone would put its keyboard away if it did. */
  readonly #last = element('p', {}, this.field.input);
  readonly #text = element('div', { className: 'text' }, this.#last);
  readonly #scroller = element(
    'div',
    { className: 'scroller', tabIndex: 0, role: 'document', ariaLabel: 'Story text' },
    this.#text,
  );
  readonly #more = button('More ↓', () => this.turnPage(1), {
    className: 'more',
    hidden: true,
    tabIndex: -1,
    ariaHidden: 'true',
  });
  #isEmpty = true;
  /** The first paragraph that is new since the player acted. It must not scroll away unread. */
  #unread: HTMLElement | undefined;
  #isFollowing = true;

  constructor(window: Window, page: Surroundings) {
    super(window, page, 'Story');
    this.#styles = new Styles(window.stylehints ?? [], false);
    this.#styles.paint(this.root);
    this.root.append(this.#scroller, this.#more);
    this.#more.onmousedown = (event) => event.preventDefault();
    this.#scroller.onscroll = () => this.#noteScroll();
  }

  protected placeOf(): undefined {}

  #below(): number {
    return this.#scroller.scrollHeight - this.#scroller.scrollTop - this.#scroller.clientHeight;
  }

  /** Whether the end of the text is out of sight. */
  get hasMore(): boolean {
    return this.#scroller.clientHeight > 0 && this.#below() > this.#last.offsetHeight / 2 + 14;
  }

  #noteScroll(): void {
    this.#isFollowing = !this.hasMore;
    this.#more.hidden = this.#isFollowing;
    if (this.#isFollowing) this.#unread = this.#last;
  }

  turnPage(direction: 1 | -1): void {
    const overlap = 2.5 * parseFloat(getComputedStyle(this.#text).lineHeight);
    this.#scroller.scrollTop += direction * Math.max(this.#scroller.clientHeight - overlap, 24);
    this.#noteScroll();
  }

  /** The player has acted, so all that is here has been read. */
  markRead(): void {
    [this.#unread, this.#isFollowing] = [this.#last, true];
  }

  /** Scrolls as far as it can without passing unread text, unless the reader has gone elsewhere. */
  settle(isAllRead: boolean): void {
    this.field.fit(this.#last);
    if (isAllRead) [this.#unread, this.#isFollowing] = [undefined, true];
    const isAtEnd =
      !this.#unread || (this.#unread === this.#last && this.#last.offsetHeight < this.#scroller.clientHeight);
    if (this.#isFollowing)
      this.#scroller.scrollTop = isAtEnd ? this.#scroller.scrollHeight : (this.#unread?.offsetTop ?? 0) - 6;
    this.#noteScroll();
  }

  show({ clear, bg, text = [] }: Content): void {
    if (clear) {
      this.#startParagraph();
      while (this.#last.previousSibling) this.#last.previousSibling.remove();
      this.#styles.paint(this.root, bg);
      this.#isEmpty = true;
      this.markRead();
    }
    text.slice(-MAX_PARAGRAPHS).forEach((paragraph) => this.#add(paragraph));
    for (let excess = this.#text.childElementCount - MAX_PARAGRAPHS; excess > 0; excess--)
      this.#text.firstChild?.remove();
    if (this.#unread && !this.#unread.isConnected) this.#unread = undefined;
  }

  #startParagraph(): void {
    const finished = this.#last.cloneNode() as HTMLElement;
    while (this.#last.firstChild && this.#last.firstChild !== this.field.input) finished.append(this.#last.firstChild);
    this.#last.before(finished);
    this.#last.removeAttribute('style');
    this.#last.className = '';
    if (this.#unread === this.#last) this.#unread = finished;
  }

  #add({ append, flowbreak, content = [] }: Paragraph): void {
    if (!append && !this.#isEmpty) this.#startParagraph();
    this.#isEmpty = false;
    if (flowbreak) this.#last.style.clear = 'both';
    for (const piece of content) {
      if ('text' in piece && this.#last.firstChild === this.field.input) this.#styles.layOut(this.#last, piece.style);
      this.field.input.before('text' in piece ? this.#styles.span(piece) : this.#image(piece));
    }
  }

  #image(piece: InlineImage): HTMLElement {
    const source = this.page.picture(piece.image);
    const image = source ? element('img', { src: source.src, alt: piece.alttext ?? 'A picture' }) : element('span');
    image.className = `picture ${piece.alignment}`;
    const { width = 1, height, widthratio, aspectwidth = 1, aspectheight = 1, winmaxwidth = 1 } = piece;
    image.style.width = widthratio === undefined ? `${width}px` : `${widthratio * 100}%`;
    image.style.maxWidth = winmaxwidth === null ? 'none' : `${winmaxwidth * 100}%`;
    if (height !== undefined && widthratio !== undefined) image.style.height = `${height}px`;
    else image.style.aspectRatio = height === undefined ? `${aspectwidth} / ${aspectheight}` : `${width} / ${height}`;
    if (piece.hyperlink) markLink(image, piece.hyperlink);
    return image;
  }
}
