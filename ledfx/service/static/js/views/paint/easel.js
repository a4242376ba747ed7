// The board to paint on, by mouse, touch or keyboard. Its colours are `#rrggbb` for each pixel, or null where it is clear.

import { el, setText } from "../../core/dom.js";
import { drawing } from "./drawing.js";
import { cellAt, cellsAlong, cellsBetween, cellsOf, flood, neighbour } from "./geometry.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const HELP = "The arrow keys move, Space uses the tool, Shift and an arrow drags, and Delete erases.";

/**
 * `tools` has the `tool` in hand, `colorFor(under)`, which a stroke that starts on that colour lays, and `pick(color)`.
 * `onBegin()` is called before a stroke, `onStroke(colors)` while it grows, and `onDone(colors)` at its end, which must
 * `show` the result.
 */
export class Easel {
  #layout;
  #tools;
  #listeners;
  #cells;
  #colors;
  #cursor;
  #draw;
  /** `{ color, start, cells }` while one is under way. */
  #stroke;
  #canvas = el("canvas");
  #mark = el("div.cursor");
  #announcer = el("p.voice", { role: "status" });

  constructor(layout, tools, listeners) {
    [this.#layout, this.#tools, this.#listeners, this.#cells] = [layout, tools, listeners, cellsOf(layout)];
    this.#colors = layout.pixels.map(() => null);
    this.node = el(
      "div.easel",
      {
        tabindex: 0,
        role: "application",
        "aria-label": `Canvas. ${HELP}`,
        onkeydown: (event) => this.#onKey(event),
        onkeyup: ({ key }) => key === "Shift" && this.#end(),
        onblur: () => this.#stroke?.isByKeys && this.#end(),
      },
      this.#canvas,
      this.#mark,
      this.#announcer,
    );
    this.node.style.setProperty("--aspect", layout.width / layout.height);
    this.node.style.setProperty("--columns", layout.width);
    this.#moveTo(this.#cells.reduce((first, cell) => (cell.x + cell.y < first.x + first.y ? cell : first)));
    this.listenTo(this.node);
    new ResizeObserver(() => this.#fit()).observe(this.node);
  }

  show(colors) {
    this.#colors = colors;
    this.#draw?.(this.#painted());
  }

  /** Lays the colour in hand on all these pixels at once, as a stroke over them would. */
  paint(pixels) {
    this.#listeners.onBegin?.();
    const isEven = pixels.every((pixel) => this.#colors[pixel] === this.#colors[pixels[0]]);
    this.#stroke = { color: this.#tools.colorFor(isEven ? this.#colors[pixels[0]] : null), cells: [{ pixels }] };
    this.#end();
  }

  /** Takes strokes from a picture of the whole board while `isWanted()`, until the `signal` aborts. */
  listenTo(node, { isWanted = () => true, signal } = {}) {
    let last;
    const pointOf = ({ clientX, clientY }) => {
      const { left, top, width, height } = node.getBoundingClientRect();
      return {
        x: ((clientX - left) / width) * this.#layout.width,
        y: ((clientY - top) / height) * this.#layout.height,
      };
    };
    const on = (type, react) =>
      node.addEventListener(type, (event) => event.isPrimary && isWanted() && react(event), { signal });
    on("pointerdown", (event) => {
      if (event.button === 1) return;
      node.setPointerCapture(event.pointerId);
      last = pointOf(event);
      this.#begin(cellAt(this.#cells, last), event.button === 2);
    });
    on("pointermove", (event) => {
      if (!last) return;
      const from = last;
      last = pointOf(event);
      this.#extend(cellsAlong(this.#cells, from, last));
    });
    on("pointerup", () => {
      last = undefined;
      this.#end();
      this.node.focus({ preventScroll: true }); // for Ctrl+Z, also after a stroke on another picture
    });
    on("pointercancel", () => {
      // a second finger has come, to zoom
      last = this.#stroke = undefined;
      this.#changed();
    });
    node.addEventListener("contextmenu", (event) => isWanted() && event.preventDefault(), { signal });
  }

  #fit() {
    if (!this.node.clientWidth) return;
    this.#draw = drawing(this.#canvas, this.#layout, this.node.clientWidth * Math.max(2, devicePixelRatio));
    this.#draw(this.#painted());
  }

  #painted() {
    const colors = [...this.#colors];
    for (const { pixels } of this.#stroke?.cells ?? []) for (const pixel of pixels) colors[pixel] = this.#stroke.color;
    return colors;
  }

  #colorOf(cell) {
    return cell ? this.#colors[cell.pixels[0]] : null;
  }

  #begin(cell, erases) {
    this.#listeners.onBegin?.();
    const [{ tool }, under] = [this.#tools, this.#colorOf(cell)];
    if (tool === "pick" && !erases) return this.#tools.pick(under);
    this.#stroke = { tool, color: erases ? null : this.#tools.colorFor(under), cells: new Set() };
    return this.#extend(cell ? [cell] : []);
  }

  #extend(passed) {
    const [stroke, cell] = [this.#stroke, passed.at(-1)];
    if (!stroke || !cell || (stroke.start && passed.every((one) => one === this.#cursor))) return;
    if (stroke.tool === "box") stroke.cells = cellsBetween(this.#cells, stroke.start ?? cell, cell);
    else if (stroke.tool !== "fill") for (const one of passed) stroke.cells.add(one);
    else if (!stroke.start)
      stroke.cells = flood(this.#cells, cell, (one) => this.#colorOf(one) === this.#colorOf(cell), this.#layout.grid);
    stroke.start ??= cell;
    this.#moveTo(cell);
    this.#changed();
  }

  #changed() {
    const colors = this.#painted();
    this.#draw?.(colors);
    this.#listeners.onStroke?.(colors);
  }

  #end() {
    if (!this.#stroke) return;
    const colors = this.#painted();
    this.#stroke = undefined;
    this.#listeners.onDone(colors);
  }

  #moveTo(cell) {
    this.#cursor = cell;
    const share = (length, whole) => `${(100 * length) / whole}%`;
    const { width, height } = this.#layout;
    Object.assign(this.#mark.style, {
      left: share(cell.x, width),
      top: share(cell.y, height),
      width: share(cell.width, width),
      height: share(cell.height, height),
    });
  }

  #onKey(event) {
    const { key, shiftKey } = event;
    const erases = key === "Delete" || key === "Backspace";
    if (event.ctrlKey || event.metaKey || event.altKey || !(key in ARROWS || erases || key === " " || key === "Enter"))
      return;
    event.preventDefault();
    if (key in ARROWS) {
      const next = neighbour(this.#cells, this.#cursor, ARROWS[key]);
      if (shiftKey && !this.#stroke) this.#begin(this.#cursor);
      if (this.#stroke) this.#stroke.isByKeys = true;
      this.#extend([next]);
      this.#moveTo(next);
    } else {
      this.#begin(this.#cursor, erases);
      this.#end();
    }
    setText(this.#announcer, `${this.#cursor.label}: ${this.#tools.describe(this.#painted()[this.#cursor.pixels[0]])}`);
  }
}
