// The static parts of the board's picture. Lengths are in the layout's units.

const GAP = 0.055;
const FONT = getComputedStyle(document.body).fontFamily;

/** The rectangles `{ pixel, x, y, width, height, bare }` that the pixels light. */
export function patches(layout) {
  return [...layout.keys.flatMap((cap) => splitCap(cap, layout.pixels)), ...bareLeds(layout)];
}

// The pixels that are under no cap. `key` cannot tell, as an imported keyboard may have caps with no name.
function bareLeds({ keys, pixels, led_size: side }) {
  const capped = new Set(keys.flatMap((cap) => cap.pixels));
  return pixels.flatMap(({ x, y }, pixel) =>
    capped.has(pixel) ? [] : { pixel, x: x - side / 2, y: y - side / 2, width: side, height: side, bare: true },
  );
}

// A cap over several pixels is shared out along its longer side.
function splitCap({ x, y, width, height, pixels: under }, pixels) {
  const cap = { x, y, width, height };
  const [axis, length] = width >= height ? ["x", "width"] : ["y", "height"];
  const order = [...under].sort((one, other) => pixels[one][axis] - pixels[other][axis]);
  const between = order.slice(1).map((pixel, n) => (pixels[pixel][axis] + pixels[order[n]][axis]) / 2);
  const edges = [cap[axis], ...between, cap[axis] + cap[length]];
  return order.map((pixel, n) => ({ ...cap, pixel, [axis]: edges[n], [length]: edges[n + 1] - edges[n] }));
}

const UNLIT = { skirt: ["#0c0d10", "#060709"], top: ["#101116", "#17191f"], legend: "#858893" };
const MASK_COLORS = { skirt: ["#fff8", "#fff9"], top: ["#ffffff38", "#ffffff60"], legend: "#fff" };

/** Canvases of `scale` dots to the unit: the board `unlit`, a `mask` of where its light shows, and one `glint`. */
export function artwork(layout, scale) {
  const side = layout.led_size * scale;
  const paint = (capColors, led) => {
    const context = newCanvas(layout.width * scale, layout.height * scale);
    for (const cap of layout.keys) drawCap(context, cap, scale, capColors);
    for (const { x, y } of bareLeds(layout)) context.drawImage(led, x * scale, y * scale, side, side);
    return context.canvas;
  };
  const edge = layout.grid ? 0.8 : 0.72;
  const soft = Math.min(0.2, 1.5 / side);
  return {
    unlit: paint(
      UNLIT,
      disc(side, [
        [0, "#121318"],
        [edge, "#15161c"],
        [edge + soft, "#15161c00"],
      ]),
    ),
    mask: paint(
      MASK_COLORS,
      disc(side, [
        [0.4, "#fff"],
        [edge, "#fffd"],
        [edge + soft, "#fff3"],
        [1, "#fff0"],
      ]),
    ),
    glint: disc(side, [
      [0, "#fffb"],
      [0.22, "#fff7"],
      [0.62, "#fff0"],
    ]),
  };
}

function newCanvas(width, height) {
  const size = { width: Math.max(1, Math.round(width)), height: Math.max(1, Math.round(height)) };
  return Object.assign(document.createElement("canvas"), size).getContext("2d");
}

function disc(side, stops) {
  const context = newCanvas(side, side);
  const radius = context.canvas.width / 2;
  context.fillStyle = context.createRadialGradient(radius, radius, 0, radius, radius, radius);
  for (const [place, color] of stops) context.fillStyle.addColorStop(Math.min(1, place), color);
  context.fillRect(0, 0, 2 * radius, 2 * radius);
  return context.canvas;
}

function drawCap(context, cap, scale, colors) {
  const [x, y, width, height] = [cap.x, cap.y, cap.width, cap.height].map((length) => length * scale);
  const slab = ([upper, lower], side, above, below, radius) => {
    context.beginPath();
    context.roundRect(
      x + side * scale,
      y + above * scale,
      width - 2 * side * scale,
      height - (above + below) * scale,
      radius * scale,
    );
    context.globalCompositeOperation = "destination-out";
    context.fillStyle = "#000";
    context.fill();
    context.globalCompositeOperation = "lighter";
    context.fillStyle = context.createLinearGradient(0, y, 0, y + height);
    context.fillStyle.addColorStop(0, upper);
    context.fillStyle.addColorStop(1, lower);
    context.fill();
  };
  slab(colors.skirt, GAP, GAP, GAP, 0.15);
  slab(colors.top, GAP + 0.06, GAP + 0.03, GAP + 0.11, 0.11);

  const room = width - 0.3 * scale;
  const fits = (legend) => {
    context.font = `600 ${(legend.length > 1 ? 0.22 : 0.32) * scale}px ${FONT}`;
    return context.measureText(legend).width <= room;
  };
  const legend = cap.legends.find(fits) ?? cap.legends.at(-1) ?? "";
  Object.assign(context, {
    globalCompositeOperation: "source-over",
    fillStyle: colors.legend,
    textAlign: "center",
    textBaseline: "middle",
  });
  context.fillText(legend, x + width / 2, y + height / 2 - 0.02 * scale, Math.max(1, room));
}
