// The flat picture of a painting: its colours as they were chosen, and a grey cell where it is clear.

import { patches } from "../../board/artwork.js";

const CLEAR = "#1d2029";
const FONT = getComputedStyle(document.body).fontFamily;

function isLight(color) {
  const [red, green, blue] = [1, 3, 5].map((start) => Number.parseInt(color.slice(start, start + 2), 16));
  return 0.3 * red + 0.59 * green + 0.11 * blue > 140;
}

/** Returns `draw(colors)` for a canvas of this width in dots. On a matrix, it draws again only the pixels that differ. */
export function drawing(canvas, layout, dots) {
  const scale = dots / layout.width;
  Object.assign(canvas, { width: Math.round(dots), height: Math.max(1, Math.round(layout.height * scale)) });
  const context = canvas.getContext("2d");
  const caps = new Map(layout.keys.flatMap((cap) => cap.pixels.map((pixel) => [pixel, cap])));
  const parts = patches(layout);
  const gap = scale < 6 ? 0 : Math.max(0.5, 0.04 * scale);
  const box = ({ x, y, width, height }, inset = 0) => [
    x * scale + inset,
    y * scale + inset,
    width * scale - 2 * inset,
    height * scale - 2 * inset,
  ];
  let drawn = [];

  function drawPart(part, color) {
    const cap = caps.get(part.pixel);
    context.beginPath();
    context.roundRect(...box(part, gap), gap && scale * (part.bare && !layout.grid ? part.width / 2 : 0.14));
    context.fillStyle = color ?? CLEAR;
    context.fill();
    if (cap && scale > 14) drawLegend(cap, color);
  }

  function drawLegend(cap, color) {
    const room = (cap.width - 0.16) * scale;
    const fits = (legend) => {
      context.font = `600 ${(legend.length > 1 ? 0.3 : 0.42) * scale}px ${FONT}`;
      return context.measureText(legend).width <= room;
    };
    const legend = cap.legends.find(fits) ?? cap.legends.at(-1) ?? "";
    context.save();
    context.clip();
    Object.assign(context, {
      fillStyle: color ? (isLight(color) ? "#000" : "#fff") : "#9b9fad",
      textAlign: "center",
      textBaseline: "middle",
    });
    context.fillText(legend, (cap.x + cap.width / 2) * scale, (cap.y + cap.height / 2) * scale, room);
    context.restore();
  }

  return (colors) => {
    if (!layout.grid) {
      // elsewhere, pixels may overlap
      context.clearRect(0, 0, canvas.width, canvas.height);
      drawn = [];
    }
    for (const part of parts) {
      if (colors[part.pixel] === drawn[part.pixel]) continue;
      if (layout.grid) context.clearRect(...box(part, gap / 2));
      drawPart(part, colors[part.pixel]);
    }
    drawn = [...colors];
  };
}
