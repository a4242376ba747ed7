// The inputs that cut, place and tone what a part shows, in the order in which they apply.

import { changingField } from "./changing-fields.js";
import { cropper } from "./crop.js";
import { isTable } from "./json.js";
import { fold, group, keyField, slotField } from "./show-inputs.js";
import { listed, Slot } from "./slot.js";
import { state } from "./state.js";
import { title } from "./words.js";

const KEYS = "sheet crop fit focus zoom offset auto_levels contrast saturation".split(" ");
const FITS = { contain: "Show all of it", cover: "Fill the board", stretch: "Stretch", pixel: "A pixel to each LED" };
const PLACES = { left: { x: 0 }, right: { x: 1 }, top: { y: 0 }, bottom: { y: 1 } };
const SIDES = ["x", "y", "width", "height"];
const AXES = ["x", "y"];

/** A slot with a table of these `keys`, which the file may have as a list. It stays a list while that can say the same. */
function asTable(slot, keys, readWords = () => undefined) {
  const read = (value) => (isTable(value) ? value : (readWords(value) ?? Object.fromEntries(keys.map((key, n) => [key, listed(value)[n]]))));
  const staysList = (table, old) => Array.isArray(old) && keys.every((key) => typeof table[key] === "number");
  return slot.as(read, (table, old) => (staysList(table, old) ? keys.map((key) => table[key]) : table));
}

function focusWords(value) {
  if (typeof value !== "string" || /\d/.test(value)) return undefined;
  return Object.assign({}, ...value.toLowerCase().split(/[\s,_-]+/).map((word) => PLACES[word]));
}

function sheetWords(value) {
  const [, width, height, fps] = String(value).replaceAll(" ", "").match(/^(\d+)[x×](\d+)(?:@(.+))?$/i) ?? [];
  return width ? { width: +width, height: +height, ...(fps && { fps: +fps }) } : {};
}

function sheetFields(sheet) {
  const isOn = new Slot(() => (sheet.value ? true : null), (wanted) => sheet.set(wanted ? { width: 16, height: 16 } : null));
  const count = (key, label, more) => slotField(sheet.at(key), { key, label, type: "int", ...more });
  return group("sheet",
    slotField(isOn, { label: "Sprite sheet", type: "bool", redraws: true }),
    sheet.value && [
      count("width", "Cell width"),
      count("height", "Cell height"),
      count("fps", "Cells a second", { type: "float", default: 10 }),
      count("first", "First cell", { default: 1 }),
      count("frames", "Number of cells"),
    ]);
}

function offsetFields(spot) {
  const slot = spot.slot("offset");
  const changesAsOne = isTable(slot.value) && Object.keys(slot.value).some((key) => !AXES.includes(key));
  if (changesAsOne) return changingField(slot, { key: "offset", type: "pair", min: -Infinity, default: [0, 0] }, spot.id);
  const labels = { x: "Move right (LEDs)", y: "Move down (LEDs)" };
  return group("offset", AXES.map((key) => changingField(asTable(slot, AXES).at(key), { key, label: labels[key], type: "float", default: 0 }, spot.id)));
}

export function pictureFold(spot) {
  const { media, sheet: isSheet } = spot.resolved;
  const file = state.files.find(({ name }) => name === media);
  const crop = asTable(spot.slot("crop"), SIDES);
  const focus = asTable(spot.slot("focus"), AXES, focusWords);
  const sheet = spot.slot("sheet").as((value) => (isTable(value) ? value : sheetWords(value)), (table) => table);
  const factor = (key, min, max) => changingField(spot.slot(key), { key, type: "float", min, max, default: 1 }, spot.id);
  return fold(spot, "Picture", KEYS,
    (media || isSheet || spot.kind === "preset") && sheetFields(sheet),
    group("crop",
      file && cropper(file, { crop, sheet, focus }, spot.id),
      SIDES.map((key) => slotField(crop.at(key), { key, label: `Crop ${key}`, type: "int", default: AXES.includes(key) ? 0 : null }))),
    keyField(spot, "fit", { type: "choice", choices: [null, ...Object.keys(FITS)], labelOf: (fit) => FITS[fit] ?? title(fit ?? "as usual") }),
    factor("zoom", 0.01, 100),
    group("focus", AXES.map((key) => slotField(focus.at(key), { key, label: `Focus ${key}`, type: "float", isShare: true, min: 0, max: 1, default: 0.5 }))),
    offsetFields(spot),
    factor("contrast", 0, 10),
    factor("saturation", 0, 10),
    keyField(spot, "auto_levels", { type: "bool", default: false }));
}
