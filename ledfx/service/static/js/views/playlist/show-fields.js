// The inputs for the plain keys of a show and of its parts.

import { el } from "../../core/dom.js";
import { foldCase, title } from "../../core/format.js";
import { clone, isTable, parse, put } from "../../core/json.js";
import { effectNamed, state } from "../../core/state.js";
import { settingsOf } from "../../widgets/fields.js";
import { animatedField } from "./animated-fields.js";
import { Binding } from "./binding.js";
import { hasContent, takeSource } from "./content.js";
import { heldField, zoneFields } from "./key-fields.js";
import { musicFold } from "./music.js";
import { tablesIn } from "./show-draft.js";
import { boundField, fold, group, keyField } from "./show-inputs.js";

const DIRECTED = ["wipe", "push", "slide", "blinds", "doors", "clock"];
const CAN_CHANGE = ["float", "int", "color"];
const MIRRORS = { x: "Left to right", y: "Top to bottom", xy: "Both ways" };

const autoBlended = new WeakSet();

/** A field for an unknown key, which shows its error and lets the user remove it. */
export function unknownKeyField(binding, key, label) {
  const node = boundField(binding, {
    key,
    label,
    type: "line",
    description: "This is in the file, but has no meaning here.",
  });
  node.classList.add("stray");
  return node;
}

/** A preset that has no effect shows the settings of the first effect that uses it. */
function effectOf(ref) {
  const isUser = ({ preset, effect }) => effect && foldCase(preset) === foldCase(ref.steps[1]);
  return effectNamed(ref.resolved.effect ?? (ref.kind === "preset" && tablesIn(ref.show.table).find(isUser)?.effect));
}

export function effectFields(ref) {
  const [effect, params] = [effectOf(ref), new Binding(ref.binding("params").get, ref.binding("params").set)];
  const bindingOf = (name) => new Binding(params.at(name).get, params.at(name).set, ref.inherited.params?.[name]);
  const fieldOf = ([name, setting]) =>
    (CAN_CHANGE.includes(setting.type) ? animatedField : boundField)(bindingOf(name), setting, ref.id);
  const unknownKeys = Object.keys(isTable(params.value) ? params.value : {}).filter((name) => !effect?.params[name]);
  return [
    effect && settingsOf(effect).map(fieldOf),
    unknownKeys.map((name) => unknownKeyField(bindingOf(name), `params ${name}`, name)),
  ];
}

/** For a path that is none of the files, such as a folder. */
export function pathFields(ref) {
  const { media, show, each, shuffle } = ref.resolved;
  const isUnlisted = (path) => typeof path === "string" && !state.files.some(({ name }) => name === path);
  const path = (key) =>
    boundField(
      new Binding(ref.binding(key).get, (typed) => ref.binding(key).set(typed ?? "."), ref.binding(key).fallback),
      { key, label: "Path", type: "line" },
    );
  return [
    isUnlisted(media) && path("media"),
    isUnlisted(show) && path("show"),
    (isUnlisted(media) || each != null || shuffle != null) && [
      keyField(ref, "each", { label: "Time of a slide", type: "duration", default: "5s" }),
      keyField(ref, "shuffle", { label: "Shuffle the slides", type: "bool", default: false }),
    ],
  ];
}

/** There is no such field for a source without a length. */
export function loopsField(ref) {
  const {
    table,
    resolved: { effect, scheme, loops },
  } = ref;
  if (!loops && (scheme || (effect && !effectNamed(effect)?.params.scroll))) return undefined;
  const binding = new Binding(
    () => ("duration" in table ? null : table.loops),
    (count) => {
      put(table, "loops", count);
      if (count !== null) delete table.duration;
    },
    "duration" in table ? undefined : ref.inherited.loops,
  );
  return boundField(binding, {
    key: "loops",
    label: "Times to play",
    type: "int",
    description: "In place of a duration.",
  });
}

export function transitionFields(ref, noneLabel) {
  const { transitions, directions, easings } = state.catalog;
  const keys = ref.binding("transition").as(
    (value) => (isTable(value) ? value : { type: value }),
    (table, old) => (Object.keys(table).join() === "type" && !isTable(old) ? table.type : table),
  );
  const typeOf = (table) => table && String(table.type ?? "crossfade").toLowerCase();
  const type = new Binding(
    () => typeOf(keys.get()),
    (name) => (name ? keys.at("type") : keys).set(name),
    typeOf(keys.fallback),
  );
  const detail = (key, setting) => boundField(keys.at(key), { key, ...setting });
  const labelOf = (name) => (name ? title(name) : noneLabel);
  return [
    boundField(type, { key: "transition", type: "choice", choices: [null, ...transitions], labelOf, redraws: true }),
    type.value &&
      type.value !== "cut" &&
      group(
        "transition",
        detail("duration", { label: "Transition time", type: "duration", default: "1s" }),
        DIRECTED.includes(type.value) &&
          detail("direction", { label: "Transition direction", type: "choice", choices: directions, default: "right" }),
        detail("ease", { label: "Easing", type: "choice", choices: easings, default: "linear" }),
      ),
  ];
}

/** A new layer lets those below shine through, or it would hide them all. With a zone, it has its own colours. */
export function newLayer(content) {
  const layer = content.effect === "solid" || content.scheme ? { ...content } : { ...content, blend: "screen" };
  autoBlended.add(layer);
  return layer;
}

export function blendFields(ref) {
  const { table, kind } = ref;
  const blend = () => keyField(ref, "blend", { type: "choice", choices: state.catalog.blends, default: "normal" });
  return [
    (kind === "layer" || kind === "preset") && el("div.inline", { onchange: () => autoBlended.delete(table) }, blend()),
    animatedField(
      ref.binding("opacity"),
      { key: "opacity", type: "float", isFraction: true, min: 0, max: 1, default: 1 },
      ref.id,
    ),
    zoneFields(ref, () => autoBlended.delete(table) && delete table.blend),
  ];
}

/** As text, since a seed may have more digits than a number input keeps. */
function seedField(ref) {
  const read = (seed) => (typeof seed === "string" ? seed : JSON.stringify(seed));
  const write = (text) => (/^\s*\d+\s*$/.test(text) ? parse(String(BigInt(text))) : text.trim() || null);
  return boundField(ref.binding("seed").as(read, write), {
    key: "seed",
    type: "line",
    description: "A whole number that makes chance the same on every run.",
  });
}

const nameField = (ref) =>
  boundField(
    ref.binding("name").as(String, (text) => text || null),
    { key: "name", label: "Label", type: "line" },
  );

export function motionFold(ref) {
  const mirror = ref.binding("mirror").as(
    (value) => (value === true ? "x" : value),
    (value) => value,
  );
  const choices = [mirror.fallback ? false : null, ...Object.keys(MIRRORS)];
  return fold(
    ref,
    "Speed and turning",
    ["speed", "rotate", "mirror", "seed"],
    animatedField(
      ref.binding("speed"),
      { key: "speed", label: "Speed of all", type: "float", min: 0, max: 20, default: 1 },
      ref.id,
    ),
    animatedField(
      ref.binding("rotate"),
      { key: "rotate", label: "Rotate (°)", type: "float", default: 0, start: [0, 360] },
      ref.id,
    ),
    boundField(mirror, { key: "mirror", type: "choice", choices, labelOf: (axes) => MIRRORS[axes] ?? (axes || "No") }),
    seedField(ref),
  );
}

export const keysFold = (ref) =>
  fold(
    ref,
    "Keys",
    ["held", "skip_missing"],
    heldField(ref),
    keyField(ref, "skip_missing", {
      label: "Skip missing keys",
      type: "bool",
      default: false,
      description: "So that it plays on a board that lacks some.",
    }),
  );

export function presetFold(ref) {
  const { table, presets } = ref;
  const names = Object.keys(presets).filter((name) => presets[name] !== table);
  const preset = new Binding(
    () => table.preset,
    (name) => {
      const content = takeSource(clone(ref.resolved));
      put(table, "preset", name);
      if (hasContent(ref.inherited)) takeSource(table);
      else if (!hasContent(table)) Object.assign(table, content); // or it would be left with nothing to show
    },
  );
  const description = names.length ? undefined : "Presets are added below the list of items.";
  return fold(
    ref,
    "Label and preset",
    ["name", "preset"],
    nameField(ref),
    boundField(preset, {
      key: "preset",
      type: "choice",
      choices: [null, ...names],
      labelOf: (name) => name ?? "None",
      redraws: true,
      description,
    }),
  );
}

export function showFields(ref) {
  return [
    keyField(ref, "loop", { type: "bool", default: false, redraws: true }),
    !ref.table.loop && keyField(ref, "repeat", { label: "Passes", type: "int", default: 1 }),
    keyField(ref, "shuffle", { type: "bool", default: false }),
    keyField(ref, "each", { label: "Usual time of an item", type: "duration", default: "10s" }),
    transitionFields(ref, "None"),
    musicFold(ref),
    fold(ref, "Label and seed", ["name", "seed"], nameField(ref), seedField(ref)),
  ];
}
