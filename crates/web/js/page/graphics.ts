// A window to draw on.

import type { Content, Window } from '../engine/protocol.js';
import { element } from './dom.js';
import { Pane, type Surroundings } from './pane.js';

export class GraphicsPane extends Pane {
  #canvas = element('canvas', { width: 0, height: 0, role: 'img', ariaLabel: 'A picture' });
  #background = '#fff';
  /** The device's pixels in one of the story's. */
  readonly #density = Math.min(Math.ceil(devicePixelRatio), 3);

  constructor(window: Window, page: Surroundings) {
    super(window, page, 'Pictures');
    this.root.append(this.#canvas, this.field.input);
  }

  /** What was drawn stays in the top left corner, and any new space has the background colour (Glk 3.7.4). */
  override place(window: Window): void {
    super.place(window);
    const { graphwidth = 0, graphheight = 0 } = window;
    const [old, width, height] = [this.#canvas, graphwidth * this.#density, graphheight * this.#density];
    if (old.width === width && old.height === height) return;
    this.#canvas = Object.assign(old.cloneNode() as HTMLCanvasElement, { width, height });
    Object.assign(this.#canvas.style, { width: `${graphwidth}px`, height: `${graphheight}px` });
    old.replaceWith(this.#canvas);
    const pen = this.#canvas.getContext('2d');
    if (!pen) return;
    pen.fillStyle = this.#background;
    pen.fillRect(0, 0, width, height);
    if (old.width && old.height) pen.drawImage(old, 0, 0);
    pen.scale(this.#density, this.#density);
  }

  show({ draw = [] }: Content): void {
    const pen = this.#canvas.getContext('2d');
    if (!pen) return;
    for (const operation of draw) {
      if (operation.special === 'setcolor') {
        this.#background = operation.color;
      } else if (operation.special === 'fill') {
        const {
          color = this.#background,
          x = 0,
          y = 0,
          width = this.#canvas.width,
          height = this.#canvas.height,
        } = operation;
        pen.fillStyle = color;
        pen.fillRect(x, y, width, height);
      } else {
        const picture = this.page.picture(operation.image);
        if (!picture) continue;
        // Art that was made of large pixels should keep its edges.
        pen.imageSmoothingEnabled = operation.width < 2 * picture.naturalWidth;
        pen.imageSmoothingQuality = 'high';
        pen.drawImage(picture, operation.x, operation.y, operation.width, operation.height);
        if (operation.alttext) this.#canvas.ariaLabel = operation.alttext;
      }
    }
  }

  protected placeOf({ clientX, clientY }: MouseEvent): { x: number; y: number } {
    const { left, top } = this.#canvas.getBoundingClientRect();
    return { x: Math.max(0, Math.floor(clientX - left)), y: Math.max(0, Math.floor(clientY - top)) };
  }
}
