// The inputs for the keys of a show, an item and a layer.

import { inherited, resolved } from "./content.js";
import { el, fill } from "./dom.js";
import { draft, put } from "./draft.js";
import { field, settingsOf } from "./fields.js";
import { effectNamed, state } from "./state.js";
import { title } from "./words.js";

const DIRECTED = ["wipe", "push", "slide", "blinds", "doors", "clock"];
const SIDES = ["x", "y", "width", "height"];

/** A field whose changes `write` makes in the draft. */
function edits(setting, value, write) {
  const gesture = Symbol();
  return field(setting, value, (changed) => draft.edit(() => write(changed), gesture)).node;
}

function keyField(table, key, setting) {
  const usual = inherited(table)[key] ?? setting.default;
  return edits({ label: title(key), ...setting, default: usual }, table[key], (value) => put(table, key, value));
}

/** Fields that depend on the first of them: `rest` is called again whenever the function given to `first` is. */
function dependent(first, rest) {
  const others = el("div.inline");
  const update = () => fill(others, rest());
  update();
  return [first(update), others];
}

export function paramFields(part) {
  const effect = effectNamed(resolved(part).effect);
  return (effect ? settingsOf(effect) : []).map(([name, setting]) =>
    edits({ ...setting, default: inherited(part).params?.[name] ?? setting.default }, part.params?.[name], (value) => {
      part.params ??= {};
      put(part.params, name, value);
      if (!Object.keys(part.params).length) delete part.params;
    }));
}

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
    (update) => edits({ label: "Transition", type: "choice", choices: [null, ...transitions], labelOf }, type(), (value) => {
      write("type", value);
      update();
    }),
    () => type() && type() !== "cut" && [
      detail("duration", { label: "Transition time", type: "duration", default: "1s" }),
      DIRECTED.includes(type()) && detail("direction", { label: "Transition direction", type: "choice", choices: directions, default: "right" }),
      detail("ease", { label: "Easing", type: "choice", choices: easings, default: "linear" }),
    ]);
}

function zoneFields(part) {
  const { pixels, keys } = state.layout;
  const tags = [...new Set(pixels.flatMap((pixel) => pixel.tags))].sort();
  const [LIST, RECTANGLE] = ["Named keys or tags", "A rectangle"];
  const kind = () => (Array.isArray(part.zone) ? LIST : typeof part.zone === "object" ? RECTANGLE : part.zone);
  const starts = new Map([[LIST, [keys[0]?.key ?? tags[0]]], [RECTANGLE, { x: 0, y: 0 }]]);
  const choices = [null, ...tags, ...(keys.length || tags.length ? [LIST] : []), RECTANGLE];
  const labelOf = (name) => (name ? title(name) : "The whole board");
  const writeList = (text) => (part.zone = (text ?? "").split(",").map((name) => name.trim()).filter(Boolean));
  return dependent(
    (update) => edits({ label: "Zone", type: "choice", choices, labelOf }, kind(), (value) => {
      put(part, "zone", starts.get(value) ?? value);
      update();
    }),
    () => [
      kind() === LIST && edits({ label: "Keys or tags", type: "text", placeholder: "W, A, S, D" }, part.zone.join(", "), writeList),
      kind() === RECTANGLE && SIDES.map((side) =>
        edits({ label: `Zone ${side}`, type: "float" }, part.zone[side], (value) => put(part.zone, side, value))),
    ]);
}

export function layingFields(part, isItem) {
  return [
    !isItem && keyField(part, "blend", { type: "choice", choices: state.catalog.blends, default: "normal" }),
    keyField(part, "opacity", { type: "float", min: 0, max: 1, default: 1 }),
    zoneFields(part),
  ];
}

export function showFields(show) {
  const setLoop = (value) => {
    put(show, "loop", value);
    if (value) delete show.repeat; // they exclude each other
  };
  return [
    edits({ label: "Loop", type: "bool", default: false }, show.loop, setLoop),
    keyField(show, "shuffle", { type: "bool", default: false }),
    keyField(show, "each", { label: "Usual time of an item", type: "duration", default: "10s" }),
    transitionFields(show, "None"),
  ];
}
