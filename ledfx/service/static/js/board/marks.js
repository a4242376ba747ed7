// Outlines around pixels, above the picture of the board.

import { $ } from "../core/dom.js";
import { state } from "../core/state.js";
import { patches } from "./artwork.js";

const INSET = 0.06;

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.append(...children);
  return node;
}

function outline({ x, y, width, height }) {
  const inset = INSET * Math.min(width, height);
  return `M${x + inset} ${y + inset}h${width - 2 * inset}v${height - 2 * inset}H${x + inset}z`;
}

/** Replaces the marks of this kind, which is their class. Each is `{ pixels, label }`. */
export function showMarks(kind, marks) {
  $(`#board .marks.${kind}`)?.remove();
  const { layout } = state;
  const byPixel = new Map(marks.length ? patches(layout).map((patch) => [patch.pixel, patch]) : []);
  const marked = [...new Set(marks.flatMap(({ pixels }) => pixels))].map((pixel) => byPixel.get(pixel)).filter(Boolean);
  if (!marked.length) return;
  const labels = new Map(marks.toReversed().map(({ pixels, label }) => [byPixel.get(pixels[0]), label]));
  const texts = [...labels]
    .filter(([patch, label]) => patch && label)
    .map(([{ x, y, width, height }, label]) =>
      shape("text", { x: x + width / 2, y: y + height / 2, "font-size": 0.6 * Math.min(width, height) }, label),
    );
  const frame = { class: `marks ${kind}`, viewBox: `0 0 ${layout.width} ${layout.height}`, "aria-hidden": "true" };
  $("#board").append(shape("svg", frame, shape("path", { d: marked.map(outline).join("") }), ...texts));
}
