// The inputs for the plain keys of a show and of its parts.

import { changingField } from "./changing-fields.js";
import { folded, hasContent, takeContent } from "./content.js";
import { el } from "./dom.js";
import { settingsOf } from "./fields.js";
import { clone, isTable, parse, put } from "./json.js";
import { heldField, zoneFields } from "./key-fields.js";
import { tablesIn } from "./show-draft.js";
import { fold, group, keyField, slotField } from "./show-inputs.js";
import { Slot } from "./slot.js";
import { effectNamed, state } from "./state.js";
import { title } from "./words.js";

const DIRECTED = ["wipe", "push", "slide", "blinds", "doors", "clock"];
const CAN_CHANGE = ["float", "int", "color"];
const MIRRORS = { x: "Left to right", y: "Top to bottom", xy: "Both ways" };

const blendedByUs = new WeakSet();

/** For a key that ledfx does not know here, so that a refusal has a place, and the key can be taken out. */
export function strayField(slot, key, label) {
  const node = slotField(slot, { key, label, type: "line", description: "This is in the file, but has no meaning here." });
  node.classList.add("stray");
  return node;
}

/** A preset without an effect has the settings of the first that it is used with. */
function effectOf(spot) {
  const isUser = ({ preset, effect }) => effect && folded(preset) === folded(spot.steps[1]);
  return effectNamed(spot.resolved.effect ?? (spot.kind === "preset" && tablesIn(spot.show.table).find(isUser)?.effect));
}

export function effectFields(spot) {
  const [effect, params] = [effectOf(spot), new Slot(spot.slot("params").get, spot.slot("params").set)];
  const slotOf = (name) => new Slot(params.at(name).get, params.at(name).set, spot.inherited.params?.[name]);
  const fieldOf = ([name, setting]) => (CAN_CHANGE.includes(setting.type) ? changingField : slotField)(slotOf(name), setting, spot.id);
  const strays = Object.keys(isTable(params.value) ? params.value : {}).filter((name) => !effect?.params[name]);
  return [effect && settingsOf(effect).map(fieldOf), strays.map((name) => strayField(slotOf(name), `params.${name}`, name))];
}

/** For a path that is none of the files, such as a folder. */
export function pathFields(spot) {
  const { media, show, each, shuffle } = spot.resolved;
  const isUnlisted = (path) => typeof path === "string" && !state.files.some(({ name }) => name === path);
  const path = (key) => slotField(new Slot(spot.slot(key).get, (typed) => spot.slot(key).set(typed ?? "."), spot.slot(key).usual), { key, label: "Path", type: "line" });
  return [
    isUnlisted(media) && path("media"),
    isUnlisted(show) && path("show"),
    (isUnlisted(media) || each != null || shuffle != null) && [
      keyField(spot, "each", { label: "Time of a slide", type: "duration", default: "5s" }),
      keyField(spot, "shuffle", { label: "Shuffle the slides", type: "bool", default: false }),
    ],
  ];
}

/** Gives nothing for what has no length to repeat. */
export function loopsField(spot) {
  const { table, resolved: { effect, scheme, loops } } = spot;
  if (!loops && (scheme || (effect && !effectNamed(effect)?.params.scroll))) return undefined;
  const slot = new Slot(() => ("duration" in table ? null : table.loops), (count) => {
    put(table, "loops", count);
    if (count !== null) delete table.duration;
  }, "duration" in table ? undefined : spot.inherited.loops);
  return slotField(slot, { key: "loops", label: "Times to play", type: "int", description: "In place of a duration." });
}

export function transitionFields(spot, noneLabel) {
  const { transitions, directions, easings } = state.catalog;
  const keys = spot.slot("transition").as(
    (value) => (isTable(value) ? value : { type: value }),
    (table, old) => (Object.keys(table).join() === "type" && !isTable(old) ? table.type : table));
  const typeOf = (table) => table && String(table.type ?? "crossfade").toLowerCase();
  const type = new Slot(() => typeOf(keys.get()), (name) => (name ? keys.at("type") : keys).set(name), typeOf(keys.usual));
  const detail = (key, setting) => slotField(keys.at(key), { key, ...setting });
  const labelOf = (name) => (name ? title(name) : noneLabel);
  return [
    slotField(type, { key: "transition", type: "choice", choices: [null, ...transitions], labelOf, redraws: true }),
    type.value && type.value !== "cut" && group("transition",
      detail("duration", { label: "Transition time", type: "duration", default: "1s" }),
      DIRECTED.includes(type.value) && detail("direction", { label: "Transition direction", type: "choice", choices: directions, default: "right" }),
      detail("ease", { label: "Easing", type: "choice", choices: easings, default: "linear" })),
  ];
}

/** A new layer lets those below shine through, or it would hide them all. With a zone, it has its own colours. */
export function newLayer(content) {
  const layer = content.effect === "solid" || content.scheme ? { ...content } : { ...content, blend: "screen" };
  blendedByUs.add(layer);
  return layer;
}

export function layingFields(spot) {
  const { table, kind } = spot;
  const blend = () => keyField(spot, "blend", { type: "choice", choices: state.catalog.blends, default: "normal" });
  return [
    (kind === "layer" || kind === "preset") && el("div.inline", { onchange: () => blendedByUs.delete(table) }, blend()),
    changingField(spot.slot("opacity"), { key: "opacity", type: "float", isShare: true, min: 0, max: 1, default: 1 }, spot.id),
    zoneFields(spot, () => blendedByUs.delete(table) && delete table.blend),
  ];
}

/** As text, since a seed may have more digits than a number input keeps. */
function seedField(spot) {
  const read = (seed) => (typeof seed === "string" ? seed : JSON.stringify(seed));
  const write = (text) => (/^\s*\d+\s*$/.test(text) ? parse(String(BigInt(text))) : text.trim() || null);
  return slotField(spot.slot("seed").as(read, write), { key: "seed", type: "line", description: "A whole number that makes chance the same on every run." });
}

const nameField = (spot) => slotField(spot.slot("name").as(String, (text) => text || null), { key: "name", label: "Label", type: "line" });

export function motionFold(spot) {
  const mirror = spot.slot("mirror").as((value) => (value === true ? "x" : value), (value) => value);
  const choices = [mirror.usual ? false : null, ...Object.keys(MIRRORS)];
  return fold(spot, "Speed and turning", ["speed", "rotate", "mirror", "seed"],
    changingField(spot.slot("speed"), { key: "speed", label: "Speed of all", type: "float", min: 0, max: 20, default: 1 }, spot.id),
    changingField(spot.slot("rotate"), { key: "rotate", label: "Rotate (°)", type: "float", default: 0, start: [0, 360] }, spot.id),
    slotField(mirror, { key: "mirror", type: "choice", choices, labelOf: (axes) => MIRRORS[axes] ?? (axes || "No") }),
    seedField(spot));
}

export const keysFold = (spot) => fold(spot, "Keys", ["held", "skip_missing"],
  heldField(spot),
  keyField(spot, "skip_missing", { label: "Skip missing keys", type: "bool", default: false, description: "So that it plays on a board that lacks some." }));

export function presetFold(spot) {
  const { table, presets } = spot;
  const names = Object.keys(presets).filter((name) => presets[name] !== table);
  const preset = new Slot(() => table.preset, (name) => {
    const content = takeContent(clone(spot.resolved), false, {});
    put(table, "preset", name);
    if (hasContent(spot.inherited)) takeContent(table, false, {});
    else if (!hasContent(table)) Object.assign(table, content); // or it would be left with nothing to show
  });
  const description = names.length ? undefined : "Presets are added below the list of items.";
  return fold(spot, "Label and preset", ["name", "preset"],
    nameField(spot),
    slotField(preset, { key: "preset", type: "choice", choices: [null, ...names], labelOf: (name) => name ?? "None", redraws: true, description }));
}

export function showFields(spot) {
  return [
    keyField(spot, "loop", { type: "bool", default: false, redraws: true }),
    !spot.table.loop && keyField(spot, "repeat", { label: "Passes", type: "int", default: 1 }),
    keyField(spot, "shuffle", { type: "bool", default: false }),
    keyField(spot, "each", { label: "Usual time of an item", type: "duration", default: "10s" }),
    transitionFields(spot, "None"),
    fold(spot, "Label and seed", ["name", "seed"], nameField(spot), seedField(spot)),
  ];
}
