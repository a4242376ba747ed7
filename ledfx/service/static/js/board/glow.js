// The light that spreads around the pixels. It is smooth, so it is blurred on a coarse raster that the browser
// stretches, which costs far less than a CSS blur where there is no GPU.

const PASSES = 3; // of a box blur, which together come close to a Gaussian

/**
 * Fits `canvas` around a board, and returns the function that draws a frame's bytes on it.
 * `patches` are as artwork.js gives them. `reach` is in the layout's units, and takes `cells` of the raster.
 */
export function glow(canvas, { width, height }, patches, reach, cells) {
  const scale = cells / reach;
  const radius = Math.max(1, Math.round(cells / PASSES));
  const margin = PASSES * radius + 1;
  const [columns, rows] = [width, height].map((length) => Math.ceil(length * scale) + 2 * margin);
  Object.assign(canvas, { width: columns, height: rows });
  const share = (count, length) => `${(100 * count) / (length * scale)}%`;
  Object.assign(canvas.style, {
    left: share(-margin, width),
    top: share(-margin, height),
    width: share(columns, width),
    height: share(rows, height),
  });

  const spots = patches.flatMap(({ pixel, x, y, width: across, height: down }) =>
    overlaps(y * scale + margin, down * scale).flatMap(([row, high]) =>
      overlaps(x * scale + margin, across * scale).map(([column, wide]) => ({
        from: 3 * pixel,
        to: 3 * (row * columns + column),
        weight: high * wide,
      })),
    ),
  );
  const context = canvas.getContext("2d");
  const image = context.createImageData(columns, rows);
  const [field, spare] = [0, 1].map(() => new Float32Array(3 * columns * rows));

  return (light) => {
    field.fill(0);
    for (const { from, to, weight } of spots) {
      for (let channel = 0; channel < 3; channel++) field[to + channel] += (light[from + channel] ?? 0) * weight;
    }
    for (let pass = 0; pass < PASSES; pass++) {
      blur(field, spare, 3, radius);
      blur(spare, field, 3 * columns, radius);
    }
    asTranslucent(field, image.data);
    context.putImageData(image, 0, 0);
  };
}

/** The cells that a span touches, each with how much of it is covered. */
function overlaps(start, length) {
  const found = [];
  for (let cell = Math.floor(start); cell < start + length; cell++) {
    found.push([cell, Math.min(cell + 1, start + length) - Math.max(cell, start)]);
  }
  return found;
}

// A running mean of values that lie `stride` apart. It runs on from one row to the next, through the dark margins.
function blur(from, to, stride, radius) {
  const [ahead, behind, share] = [radius * stride, (radius + 1) * stride, 1 / (2 * radius + 1)];
  for (let first = 0; first < stride; first++) {
    let sum = 0;
    for (let n = first; n < from.length; n += stride) {
      if (n + ahead < from.length) sum += from[n + ahead];
      if (n >= behind) sum -= from[n - behind];
      to[n] = sum * share;
    }
  }
}

// Dim light becomes a bright colour that is nearly clear, so that it darkens nothing behind it.
function asTranslucent(field, bytes) {
  for (let n = 0, at = 0; n < field.length; n += 3, at += 4) {
    const peak = Math.max(field[n], field[n + 1], field[n + 2], 0.01);
    for (let channel = 0; channel < 3; channel++) bytes[at + channel] = (255 * field[n + channel]) / peak;
    bytes[at + 3] = peak;
  }
}
