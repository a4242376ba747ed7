// A picture with its crop and its focus on it, to be dragged.

import { routeFor } from "../../core/api.js";
import { el } from "../../core/dom.js";
import { clamp, onArrows, onDrag, place } from "../../widgets/dragging.js";
import { dragWriter, refreshable, writer } from "./show-inputs.js";

const VIDEO = /\.(mp4|m4v|mov|mkv|webm|ogv)$/i;
const CORNERS = { "top left": [0, 0], "top right": [1, 0], "bottom left": [0, 1], "bottom right": [1, 1] };

/** A cache of the pictures' sizes, so that the page does not jump on a redraw. */
const sizes = new Map();

const toBox = ([[left, right], [top, bottom]]) => ({ x: left, y: top, width: right - left, height: bottom - top });

/** Two edges from two points on an axis, in whole pixels and at least one apart. */
function between(one, other, size) {
  const low = clamp(Math.round(Math.min(one, other)), 0, size - 1);
  return [low, clamp(Math.round(Math.max(one, other)), low + 1, size)];
}

function shifted([low, high], by, size) {
  const step = clamp(Math.round(by), -low, size - high);
  return [low + step, high + step];
}

/** `crop`, `sheet` and `focus` are bindings that hold tables. With a sheet, the picture is its first cell. */
export function cropper(file, { crop, sheet, focus }, id) {
  const src = `api/${routeFor("files", file.name)}?revision=${file.revision ?? file.bytes}`;
  const size = () =>
    [sheet.value?.width, sheet.value?.height].map((side, axis) => (side > 0 ? +side : sizes.get(src)[axis]));
  const point = () => [focus.value?.x ?? 0.5, focus.value?.y ?? 0.5];

  /** For each axis, the first pixel inside the crop and the first after it. */
  function edges() {
    const { x = 0, y = 0, width = Infinity, height = Infinity } = crop.value ?? {};
    return [
      [+x, +width],
      [+y, +height],
    ].map(([start, length], axis) => between(start, start + length, size()[axis]));
  }

  /** `reshape(edges, by, size, axis, from)` returns the new edges of an axis. All are in the picture's pixels. */
  function reshapes(handle, reshape) {
    function mover(write, from) {
      const before = edges();
      return (by) =>
        write(toBox(size().map((side, axis) => reshape(before[axis], by[axis], side, axis, from[axis] * side))));
    }
    onDrag(handle, stage, (from) => {
      const move = mover(dragWriter(crop), from);
      return (to) => move(size().map((side, axis) => (to[axis] - from[axis]) * side));
    });
    const write = writer(crop);
    onArrows(handle, (...by) => mover(write, [0, 0])(by));
    return handle;
  }

  function draw() {
    stage.classList.toggle("waiting", !sizes.has(src));
    if (!sizes.has(src)) return;
    const [[width, height], [wholeWidth, wholeHeight], shown] = [size(), sizes.get(src), toBox(edges())];
    const [first, columns] = [(sheet.value?.first ?? 1) - 1, Math.max(1, Math.floor(wholeWidth / width))];
    stage.style.setProperty("--shape", width / height);
    stage.classList.toggle("blocky", width < 200);
    box.classList.toggle("whole", shown.width === width && shown.height === height);
    place(picture, {
      width: wholeWidth / width,
      height: wholeHeight / height,
      left: -(first % columns),
      top: -Math.floor(first / columns),
    });
    for (const node of [box, shade])
      place(node, {
        left: shown.x / width,
        top: shown.y / height,
        width: shown.width / width,
        height: shown.height / height,
      });
    place(dot, { left: point()[0], top: point()[1] });
  }

  function onload() {
    const found = [picture.naturalWidth ?? picture.videoWidth, picture.naturalHeight ?? picture.videoHeight];
    if (!found[0]) return onerror();
    sizes.set(src, found);
    return draw();
  }

  function onerror() {
    stage.hidden = true;
    hint.textContent = "This browser cannot show the file, so type the crop in.";
  }

  const handle = (kind, label) =>
    el(`button.${kind}`, {
      "aria-label": label,
      "data-focus": `${id} ${label}`,
      title: `${label}: drag, or use the arrow keys`,
    });
  const picture = VIDEO.test(file.name)
    ? el("video", { src, preload: "metadata", muted: true, onloadedmetadata: onload, onerror })
    : el("img", { src, alt: "", loading: "lazy", draggable: "false", onload, onerror });
  const [shade, dot] = [el("div.shade"), handle("focus", "Focus")];
  const stage = el("div.stage", {}, el("div.window", {}, picture, shade));
  const corners = Object.entries(CORNERS).map(([name, ends]) => {
    const corner = handle("corner", `Crop's ${name} corner`);
    place(corner, { left: ends[0], top: ends[1] });
    return reshapes(corner, (sides, by, side, axis) => between(sides[1 - ends[axis]], sides[ends[axis]] + by, side));
  });
  const box = el("div.box", {}, reshapes(handle("inside", "Crop"), shifted), dot, corners);
  stage.append(box);
  reshapes(stage, (_, by, side, __, from) => between(from, from + by, side));

  const setFocus = (write, shares) =>
    write(Object.fromEntries(shares.map((share, axis) => ["xy"[axis], +clamp(share, 0, 1).toFixed(2)])));
  const nudged = writer(focus);
  onDrag(dot, box, () => setFocus.bind(null, dragWriter(focus)));
  onArrows(dot, (...by) =>
    setFocus(
      nudged,
      point().map((share, axis) => share + by[axis] / 100),
    ),
  );

  const hint = el("p.hint", {}, "Drag over the picture to crop it. The ring is its focus.");
  return refreshable(el("div.cropper", {}, stage, hint), draw);
}
