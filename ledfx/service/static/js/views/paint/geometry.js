// A board as cells to paint. A cell is a whole key or a bare LED: `{ x, y, width, height, pixels, label }`.

import { patches } from "../../board/artwork.js";

const STRIDE = 0.25; // in the layout's units, along a quick drag
const NEAR = 0.3; // the widest gap between neighbours, and how far beside a cell a click may land
const SQUARE = 3;

const middle = ({ x, y, width, height }) => ({ x: x + width / 2, y: y + height / 2 });

/** How far apart two boxes are along each axis. It is negative where they overlap. */
const gaps = (one, other) => [
  Math.max(one.x, other.x) - Math.min(one.x + (one.width ?? 0), other.x + (other.width ?? 0)),
  Math.max(one.y, other.y) - Math.min(one.y + (one.height ?? 0), other.y + (other.height ?? 0)),
];

function minBy(cells, cost) {
  let [best, lowest] = [undefined, Infinity];
  for (const cell of cells) {
    const value = cost(cell);
    if (value < lowest) [best, lowest] = [cell, value];
  }
  return best;
}

export function cellsOf(layout) {
  const place = ({ x, y, pixel }) =>
    layout.grid ? `Column ${Math.round(x) + 1}, row ${Math.round(y) + 1}` : `Pixel ${pixel}`;
  return [
    ...layout.keys.map((cap) => ({ ...cap, label: cap.key ?? `Pixel ${cap.pixels[0]}` })),
    ...patches(layout)
      .filter(({ bare }) => bare)
      .map((led) => ({ ...led, pixels: [led.pixel], label: place(led) })),
  ];
}

export function cellAt(cells, point) {
  return minBy(cells, (cell) => {
    const distance = Math.max(
      cell.x - point.x,
      point.x - cell.x - cell.width,
      cell.y - point.y,
      point.y - cell.y - cell.height,
    );
    return distance <= NEAR ? distance : Infinity;
  });
}

/** The cells that a straight line passes, so that a quick drag leaves no holes. */
export function cellsAlong(cells, from, to) {
  const steps = Math.ceil(Math.hypot(to.x - from.x, to.y - from.y) / STRIDE) || 1;
  const pointAt = (share) => ({ x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share });
  return Array.from({ length: steps }, (_, step) => cellAt(cells, pointAt((step + 1) / steps))).filter(Boolean);
}

/** The cells in the box that has these two in its corners. */
export function cellsBetween(cells, one, other) {
  const [x, y] = [Math.min(one.x, other.x), Math.min(one.y, other.y)];
  const [right, bottom] = [
    Math.max(one.x + one.width, other.x + other.width),
    Math.max(one.y + one.height, other.y + other.height),
  ];
  return cells.filter((cell) => Math.max(...gaps({ x, y, width: right - x, height: bottom - y }, middle(cell))) <= 0);
}

/** The squares of a coarse grid that a cell reaches into. Neighbours always share one, so only those are compared. */
function* squaresNear({ x, y, width, height }) {
  const index = (at) => Math.floor(at / SQUARE);
  for (let column = index(x); column <= index(x + width + NEAR); column++) {
    for (let row = index(y); row <= index(y + height + NEAR); row++) yield `${column} ${row}`;
  }
}

/** All that can be reached from `start` through cells that are `alike`. On a matrix, corners do not join. */
export function flood(cells, start, alike, isGrid) {
  const touch = (one, other) => {
    const [across, down] = gaps(one, other);
    return across <= NEAR && down <= NEAR && (!isGrid || Math.min(across, down) < -NEAR);
  };
  const inSquare = new Map();
  for (const cell of cells.filter(alike)) {
    for (const square of squaresNear(cell)) {
      if (!inSquare.has(square)) inSquare.set(square, []);
      inSquare.get(square).push(cell);
    }
  }
  const found = new Set([start]);
  for (const reached of found) {
    for (const square of squaresNear(reached))
      for (const cell of inSquare.get(square)) if (touch(reached, cell)) found.add(cell);
  }
  return found;
}

/** The nearest cell in a direction such as `[1, 0]`, or `from` itself at the edge. */
export function neighbour(cells, from, [right, down]) {
  const start = middle(from);
  return (
    minBy(cells, (cell) => {
      const [across, along] = [middle(cell).x - start.x, middle(cell).y - start.y];
      const [gapAhead, gapAside] = right ? gaps(from, cell) : gaps(from, cell).reverse();
      const [ahead, aside] = [across * right + along * down, Math.abs(across * down + along * right)];
      return ahead > NEAR / 3 && (gapAhead > -NEAR || cell.bare)
        ? gapAhead + 3 * Math.max(0, gapAside + NEAR) + aside / 10
        : Infinity;
    }) ?? from
  );
}
