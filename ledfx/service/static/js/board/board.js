// The live picture: a sharp face, the light that spills onto the case, and a halo behind it all.

import { $ } from "../core/dom.js";
import { state, watch } from "../core/state.js";
import { press } from "../core/websocket.js";
import { artwork, patches } from "./artwork.js";
import { glow } from "./glow.js";

const LARGEST_UNIT_PX = 84;
const SMALLEST_GLINT_PX = 16;

const [stage, board] = [$("#stage"), $("#board")];
const face = $("#face").getContext("2d");

let lit = [];
let glows = [];
let light = new Uint8Array();
let art, unitPx, frameRequest;

export function showLight(bytes) {
  light = bytes;
  if (!frameRequest) frameRequest = requestAnimationFrame(draw);
}

function fit() {
  const { layout } = state;
  const { width, height } = layout;
  const rim = Math.max(layout.keys.length ? 0.28 : 0.42, 0.02 * Math.max(width, height));
  stage.style.setProperty("--aspect", (width + 2 * rim) / (height + 2 * rim));
  const room = [stage.clientWidth / (width + 2 * rim), stage.clientHeight / (height + 2 * rim)];
  unitPx = Math.max(0.1, Math.min(LARGEST_UNIT_PX, ...room));
  const lengths = { width, height, rim };
  for (const [name, length] of Object.entries(lengths)) board.style.setProperty(`--${name}`, `${length * unitPx}px`);
  board.dataset.kind = layout.keys.length ? "keys" : isRing(layout) ? "ring" : "leds";

  art = artwork(layout, unitPx * Math.min(2, devicePixelRatio));
  Object.assign(face.canvas, { width: art.mask.width, height: art.mask.height });
  draw();
}

function isRing({ grid, pixels, width, height }) {
  const radii = pixels.map(({ x, y }) => Math.hypot(x - width / 2, y - height / 2));
  return (
    !grid && pixels.length > 4 && Math.abs(width - height) < 0.2 && radii.every((radius) => radius < width / 2 - 0.3)
  );
}

function draw() {
  frameRequest = undefined;
  const colors = lit.map(({ pixel }) => [0, 1, 2].map((channel) => light[3 * pixel + channel] ?? 0));
  for (const drawGlow of glows) drawGlow(light);
  drawPatches(colors);
  face.globalCompositeOperation = "destination-in";
  face.drawImage(art.mask, 0, 0);
  face.globalCompositeOperation = "lighter";
  face.drawImage(art.unlit, 0, 0);
  if (state.layout.led_size * unitPx >= SMALLEST_GLINT_PX) drawGlints(colors);
}

function drawPatches(colors) {
  const [across, down] = [face.canvas.width / state.layout.width, face.canvas.height / state.layout.height];
  face.clearRect(0, 0, face.canvas.width, face.canvas.height);
  face.globalCompositeOperation = "lighter"; // so that neighbours leave no seam
  lit.forEach(({ x, y, width, height, bare }, n) => {
    face.fillStyle = `rgb(${colors[n]})`;
    if (bare && !state.layout.grid) {
      // The corners of a square would tint its neighbours on a ring.
      face.beginPath();
      face.arc((x + width / 2) * across, (y + height / 2) * down, (width / 2) * across, 0, 2 * Math.PI);
      face.fill();
    } else face.fillRect(x * across, y * down, width * across, height * down);
  });
}

// A bright LED looks white in its centre.
function drawGlints(colors) {
  const scale = face.canvas.width / state.layout.width;
  lit.forEach(({ x, y, bare }, n) => {
    face.globalAlpha = (Math.max(...colors[n]) / 255) ** 2;
    if (bare) face.drawImage(art.glint, x * scale, y * scale);
  });
  face.globalAlpha = 1;
}

function pixelAt({ clientX, clientY }) {
  const { left, top } = face.canvas.getBoundingClientRect();
  const [x, y] = [(clientX - left) / unitPx, (clientY - top) / unitPx];
  return lit.findLast((one) => x >= one.x && x < one.x + one.width && y >= one.y && y < one.y + one.height)?.pixel;
}

let lastPressed;
function pressUnder(event) {
  const pixel = pixelAt(event);
  if (pixel !== undefined && (event.type === "pointerdown" || pixel !== lastPressed)) press({ pixel });
  lastPressed = pixel;
}

board.addEventListener("pointerdown", pressUnder);
board.addEventListener("pointermove", (event) => event.buttons && pressUnder(event));
new ResizeObserver(() => state.layout && fit()).observe(stage);
watch(["layout"], ({ layout }) => {
  const span = Math.max(layout.width, layout.height, 4);
  const spill = layout.keys.length ? 0.24 : Math.min(0.9, span / 8);
  lit = patches(layout);
  glows = [
    glow($("#halo"), layout, lit, span / 4.5, 12),
    glow($("#spill"), layout, lit, Math.max(spill, span / 64), 3),
  ];
  fit();
});
