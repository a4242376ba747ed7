// The inputs for the keys of a show, an item and a layer.

import { inherited, resolved } from "./content.js";
import { el, fill } from "./dom.js";
import { draftField, paramFields } from "./draft-fields.js";
import { put } from "./json.js";
import { readKeyList } from "./key-lists.js";
import { draft, newPartId } from "./show-draft.js";
import { effectNamed, state } from "./state.js";
import { title } from "./words.js";

const DIRECTED = ["wipe", "push", "slide", "blinds", "doors", "clock"];
const SIDES = ["x", "y", "width", "height"];

const blendedByUs = new Set();

const edits = (setting, value, write) => draftField(draft, setting, value, write);

function keyField(table, key, setting) {
  const usual = inherited(table)[key] ?? setting.default;
  return edits({ label: title(key), key, ...setting, default: usual }, table[key], (value) => put(table, key, value));
}

/** Fields that depend on the first of them: `rest` is called again whenever the function given to `first` is. */
function dependent(first, rest) {
  const others = el("div.inline");
  const update = () => fill(others, rest());
  update();
  return [first(update), others];
}

export const effectFields = (part) => paramFields(draft, effectNamed(resolved(part).effect), part, inherited(part).params);

export function transitionFields(table, noneLabel) {
  const { transitions, directions, easings } = state.catalog;
  const keys = () => (typeof table.transition === "string" ? { type: table.transition } : table.transition);
  const type = () => keys() && String(keys().type ?? "crossfade").toLowerCase();
  function write(key, value) {
    const changed = { ...keys() };
    put(changed, key, value);
    const isGone = key === "type" && value === null;
    put(table, "transition", isGone ? null : Object.keys(changed).join() === "type" ? changed.type : changed);
  }
  const detail = (key, setting) => edits(setting, keys()[key], (value) => write(key, value));
  const labelOf = (name) => (name ? title(name) : noneLabel);
  return dependent(
    (update) => edits({ label: "Transition", key: "transition", type: "choice", choices: [null, ...transitions], labelOf }, type(), (value) => {
      write("type", value);
      update();
    }),
    () => type() && type() !== "cut" && [
      detail("duration", { label: "Transition time", key: "transition", type: "duration", default: "1s" }),
      DIRECTED.includes(type()) && detail("direction", { label: "Transition direction", type: "choice", choices: directions, default: "right" }),
      detail("ease", { label: "Easing", type: "choice", choices: easings, default: "linear" }),
    ]);
}

function zoneFields(part, afterZone) {
  const { pixels, keys, groups } = state.layout;
  const tags = [...new Set([...pixels.flatMap((pixel) => pixel.tags), ...Object.keys(groups)])].sort();
  const [LIST, RECTANGLE] = ["Named keys or tags", "A rectangle"];
  const kind = () => (Array.isArray(part.zone) ? LIST : typeof part.zone === "object" ? RECTANGLE : part.zone);
  const starts = new Map([[LIST, [keys[0]?.key ?? tags[0]]], [RECTANGLE, { x: 0, y: 0 }]]);
  const choices = [null, ...tags, ...(keys.length || tags.length ? [LIST] : []), RECTANGLE];
  const labelOf = (name) => (name ? title(name) : "The whole board");
  const writeList = (text) => (part.zone = readKeyList(text ?? ""));
  return dependent(
    (update) => edits({ label: "Zone", key: "zone", type: "choice", choices, labelOf }, kind(), (value) => {
      put(part, "zone", structuredClone(starts.get(value)) ?? value);
      if (value) afterZone();
      update();
    }),
    () => [
      kind() === LIST && edits({ label: "Keys or tags", key: "zone", type: "line", placeholder: "W A S D" }, part.zone.join(", "), writeList),
      kind() === RECTANGLE && SIDES.map((side) =>
        edits({ label: `Zone ${side}`, type: "float" }, part.zone[side], (value) => put(part.zone, side, value))),
    ]);
}

/** A new layer lets those below shine through, or it would hide them all. With a zone, it has its own colours. */
export function newLayer(content) {
  const id = newPartId();
  blendedByUs.add(id);
  return content.effect === "solid" ? { ...content, id } : { ...content, id, blend: "screen" };
}

export function layingFields(part, isItem) {
  const blend = el("div.inline", { onchange: () => blendedByUs.delete(part.id) });
  const showBlend = () => fill(blend, keyField(part, "blend", { type: "choice", choices: state.catalog.blends, default: "normal" }));
  function afterZone() {
    if (!blendedByUs.delete(part.id)) return;
    delete part.blend;
    showBlend();
  }
  return [
    !isItem && showBlend(),
    keyField(part, "opacity", { type: "float", isShare: true, min: 0, max: 1, default: 1 }),
    zoneFields(part, afterZone),
  ];
}

export function showFields(show) {
  return [
    keyField(show, "loop", { type: "bool", default: false }),
    keyField(show, "shuffle", { type: "bool", default: false }),
    keyField(show, "each", { label: "Usual time of an item", type: "duration", default: "10s" }),
    transitionFields(show, "None"),
  ];
}
