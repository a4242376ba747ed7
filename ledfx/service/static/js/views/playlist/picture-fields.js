// The inputs that cut, place and tone what a part shows, in the order in which they apply.

import { title } from "../../core/format.js";
import { isTable } from "../../core/json.js";
import { state } from "../../core/state.js";
import { animatedField } from "./animated-fields.js";
import { Binding, toNumberList } from "./binding.js";
import { cropper } from "./crop.js";
import { boundField, fold, group, keyField } from "./show-inputs.js";

const KEYS = "sheet crop fit focus zoom offset auto_levels contrast saturation".split(" ");
const FITS = { contain: "Show all of it", cover: "Fill the board", stretch: "Stretch", pixel: "A pixel to each LED" };
const PLACES = { left: { x: 0 }, right: { x: 1 }, top: { y: 0 }, bottom: { y: 1 } };
const SIDES = ["x", "y", "width", "height"];
const AXES = ["x", "y"];

/** A binding with a table of these `keys`, which the file may have as a list. It stays a list while that can say the same. */
function asTable(binding, keys, readWords = () => undefined) {
  const read = (value) =>
    isTable(value)
      ? value
      : (readWords(value) ?? Object.fromEntries(keys.map((key, n) => [key, toNumberList(value)[n]])));
  const staysList = (table, old) => Array.isArray(old) && keys.every((key) => typeof table[key] === "number");
  return binding.as(read, (table, old) => (staysList(table, old) ? keys.map((key) => table[key]) : table));
}

function focusWords(value) {
  if (typeof value !== "string" || /\d/.test(value)) return undefined;
  return Object.assign(
    {},
    ...value
      .toLowerCase()
      .split(/[\s,_-]+/)
      .map((word) => PLACES[word]),
  );
}

function sheetWords(value) {
  const [, width, height, fps] =
    String(value)
      .replaceAll(" ", "")
      .match(/^(\d+)[x×](\d+)(?:@(.+))?$/i) ?? [];
  return width ? { width: +width, height: +height, ...(fps && { fps: +fps }) } : {};
}

function sheetFields(sheet) {
  const isOn = new Binding(
    () => (sheet.value ? true : null),
    (wanted) => sheet.set(wanted ? { width: 16, height: 16 } : null),
  );
  const count = (key, label, more) => boundField(sheet.at(key), { key, label, type: "int", ...more });
  return group(
    "sheet",
    boundField(isOn, { label: "Sprite sheet", type: "bool", redraws: true }),
    sheet.value && [
      count("width", "Cell width"),
      count("height", "Cell height"),
      count("fps", "Cells a second", { type: "float", default: 10 }),
      count("first", "First cell", { default: 1 }),
      count("frames", "Number of cells"),
    ],
  );
}

function offsetFields(ref) {
  const binding = ref.binding("offset");
  const changesAsOne = isTable(binding.value) && Object.keys(binding.value).some((key) => !AXES.includes(key));
  if (changesAsOne)
    return animatedField(binding, { key: "offset", type: "pair", min: -Infinity, default: [0, 0] }, ref.id);
  const labels = { x: "Move right (LEDs)", y: "Move down (LEDs)" };
  return group(
    "offset",
    AXES.map((key) =>
      animatedField(asTable(binding, AXES).at(key), { key, label: labels[key], type: "float", default: 0 }, ref.id),
    ),
  );
}

export function pictureFold(ref) {
  const { media, sheet: isSheet } = ref.resolved;
  const file = state.files.find(({ name }) => name === media);
  const crop = asTable(ref.binding("crop"), SIDES);
  const focus = asTable(ref.binding("focus"), AXES, focusWords);
  const sheet = ref.binding("sheet").as(
    (value) => (isTable(value) ? value : sheetWords(value)),
    (table) => table,
  );
  const factor = (key, min, max) =>
    animatedField(ref.binding(key), { key, type: "float", min, max, default: 1 }, ref.id);
  return fold(
    ref,
    "Picture",
    KEYS,
    (media || isSheet || ref.kind === "preset") && sheetFields(sheet),
    group(
      "crop",
      file && cropper(file, { crop, sheet, focus }, ref.id),
      SIDES.map((key) =>
        boundField(crop.at(key), { key, label: `Crop ${key}`, type: "int", default: AXES.includes(key) ? 0 : null }),
      ),
    ),
    keyField(ref, "fit", {
      type: "choice",
      choices: [null, ...Object.keys(FITS)],
      labelOf: (fit) => FITS[fit] ?? title(fit ?? "as usual"),
    }),
    factor("zoom", 0.01, 100),
    group(
      "focus",
      AXES.map((key) =>
        boundField(focus.at(key), {
          key,
          label: `Focus ${key}`,
          type: "float",
          isFraction: true,
          min: 0,
          max: 1,
          default: 0.5,
        }),
      ),
    ),
    offsetFields(ref),
    factor("contrast", 0, 10),
    factor("saturation", 0, 10),
    keyField(ref, "auto_levels", { type: "bool", default: false }),
  );
}
