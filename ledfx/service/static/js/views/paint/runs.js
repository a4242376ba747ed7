// Colours for each pixel in two short forms: a scheme for the service, and the places that a draft keeps.

const ROW = 4096; // a place on a matrix is its row times this, and its column

/** Numbers that follow each other become `[first, last]`. The rest stay as they are. */
function asRuns(places) {
  const runs = [];
  for (const place of places.filter(Number.isInteger).sort((one, other) => one - other)) {
    if (runs.at(-1)?.[1] === place - 1) runs.at(-1)[1] = place;
    else runs.push([place, place]);
  }
  return [
    ...places.filter((place) => !Number.isInteger(place)).sort(),
    ...runs.map(([first, last]) => (first === last ? first : [first, last])),
  ];
}

/** `[place, color]` pairs as `{ color: runs }`. */
function byColor(pairs) {
  const places = {};
  for (const [place, color] of pairs) {
    if (!color) continue;
    places[color] ??= [];
    places[color].push(place);
  }
  return Object.fromEntries(
    Object.keys(places)
      .sort()
      .map((color) => [color, asRuns(places[color])]),
  );
}

const nameOf = (run) => `#${[run].flat().join("-#")}`;

export function schemeOf(colors) {
  const lines = Object.entries(byColor(colors.entries())).map(([color, runs]) => [runs.map(nameOf).join(" "), color]);
  return lines.length ? Object.fromEntries(lines) : { all: "none" };
}

export const zoneOf = (colors) => asRuns([...colors.keys()].filter((pixel) => colors[pixel])).map(nameOf);

/**
 * What each pixel is called in a draft: its cell on a matrix, its key, or else its number. So a painting stays upright
 * when a matrix is turned, and on its keys when the keyboard is changed.
 */
export function placesOf({ grid, pixels }) {
  const ranks = (axis) =>
    new Map(
      [...new Set(pixels.map((pixel) => pixel[axis]))].sort((one, other) => one - other).map((at, rank) => [at, rank]),
    );
  const [columns, rows] = [ranks("x"), ranks("y")];
  const wanted = pixels.map(({ x, y, key }, pixel) => (grid ? rows.get(y) * ROW + columns.get(x) : (key ?? pixel)));
  const taken = new Set();
  return wanted.map((place, pixel) => {
    const own = taken.has(place) ? `${place} ${pixel}` : place;
    taken.add(place);
    return own;
  });
}

function unpacked(paint) {
  const colors = new Map();
  for (const [color, runs] of Object.entries(JSON.parse(paint))) {
    for (const run of runs) {
      if (Array.isArray(run)) for (let place = run[0]; place <= run[1]; place++) colors.set(place, color);
      else colors.set(run, color);
    }
  }
  return colors;
}

export function unpack(paint, places) {
  const colors = unpacked(paint);
  return places.map((place) => colors.get(place) ?? null);
}

export const UNPAINTED = "{}";

/**
 * A frame as one text, which a draft compares and stores quickly. What `old` has on places that this board lacks is
 * kept, for when the board is changed back.
 */
export function pack(colors, places, old = UNPAINTED) {
  return JSON.stringify(byColor(new Map([...unpacked(old), ...places.map((place, pixel) => [place, colors[pixel]])])));
}
