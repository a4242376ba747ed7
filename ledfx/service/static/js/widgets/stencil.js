// The outlines of the board's keys and LEDs. Thumbnails are coarse, so that they are cheap to draw, and show through it.

import { el } from "../core/dom.js";

const SIDE_PX = 480;
const MAX_LEDS_ACROSS = 48; // any more, and their dots would only shimmer
const GAP = 0.07;

function stencil({ width, height, keys, pixels, led_size: side, grid }) {
  const scale = SIDE_PX / Math.max(width, height);
  const canvas = el("canvas", { width: Math.ceil(width * scale), height: Math.ceil(height * scale) });
  const context = canvas.getContext("2d");
  const capped = new Set(keys.flatMap((cap) => cap.pixels));
  context.scale(canvas.width / width, canvas.height / height);
  for (const cap of keys) context.roundRect(cap.x + GAP, cap.y + GAP, cap.width - 2 * GAP, cap.height - 2 * GAP, 0.18);
  for (const { x, y } of pixels.filter((_, pixel) => !capped.has(pixel))) {
    context.moveTo(x, y);
    context.arc(x, y, side * (grid ? 0.46 : 0.42), 0, 2 * Math.PI);
  }
  context.fill();
  return `url("${canvas.toDataURL()}")`;
}

export function useStencilOf(layout) {
  const { style } = document.documentElement;
  style.setProperty("--board-aspect", layout.width / layout.height);
  style.setProperty("--stencil", Math.max(layout.width, layout.height) > MAX_LEDS_ACROSS ? "none" : stencil(layout));
}
