// What an item or a layer shows: an effect, a file, a preset, or layers of its own.

import { el } from "./dom.js";
import { isTable, put } from "./json.js";
import { effectNamed, isPlayable, state } from "./state.js";
import { effectThumbnail, fileThumbnail, iconThumbnail } from "./thumbnails.js";
import { title } from "./words.js";

const KINDS = ["effect", "media", "scheme", "show", "layer"];
const WITH_CONTENT = [...KINDS, "params", "each", "shuffle"];
const OF_A_PICTURE = ["sheet", "crop"]; // they count in its pixels, so they go where it goes
const DEEPEST_PRESET = 16;

/** As the service compares the names of presets, and spells them in a refusal. */
export const folded = (name) => String(name).toLowerCase().normalize();

/** The keys that a part has from its preset, which is one of `presets`. */
export function inherited(part, presets, depth = 0) {
  const [, preset] = Object.entries(presets).findLast(([name]) => folded(name) === folded(part.preset)) ?? [];
  if (!isTable(preset) || depth > DEEPEST_PRESET) return {};
  const below = inherited(preset, presets, depth + 1);
  return { ...below, ...preset, ...(below.params && { params: { ...below.params, ...preset.params } }) };
}

export const hasContent = (part) => KINDS.some((kind) => kind in part);

export function labelOf(part) {
  if (part.name) return String(part.name);
  if (Array.isArray(part.layer)) return part.layer.map(labelOf).join(" + ") || "No layers";
  if (part.scheme) return "Colour scheme";
  if (part.media === ".") return "Slide show of a folder";
  if (part.effect) return effectNamed(part.effect) ? title(effectNamed(part.effect).name) : String(part.effect);
  return [part.media, part.show, part.preset].find((name) => typeof name === "string") ?? (part.show ? "Inner show" : "Nothing of its own");
}

export function thumbnailOf(part) {
  const { effect, media, show } = part;
  if (part.layer?.[0]) return thumbnailOf(part.layer[0]);
  const file = state.files.find(({ name }) => name === (media ?? show));
  if (effect && effectNamed(effect)) return effectThumbnail(effectNamed(effect).name);
  return file ? fileThumbnail(file) : iconThumbnail("effects");
}

/** The `<optgroup>`s of all that can be played. An option's value is JSON such as `{"effect": "fire"}`. */
export function sourceOptions() {
  const option = (content, label) => el("option", { value: JSON.stringify(content) }, label);
  const groups = { Files: state.files.filter(isPlayable).map(({ kind, name }) => option({ [kind]: name }, name)) };
  for (const { name, group } of state.catalog.effects) {
    const label = `${title(group)} effects`;
    groups[label] ??= [];
    groups[label].push(option({ effect: name }, title(name)));
  }
  const order = (label) => ["Files", "Own effects", "General effects", label].indexOf(label);
  const filled = Object.entries(groups).filter(([, options]) => options.length);
  return filled.sort(([one], [other]) => order(one) - order(other)).map(([label, options]) => el("optgroup", { label }, options));
}

/** A menu of sources at this one, which is added under `label` if the menu lacks it. `others` are pairs of content and label. */
export function sourceMenu(attributes, content, label, others = []) {
  const isIt = (other, text) => (other.preset ? folded(other.preset) === folded(content.preset) : text === label);
  const more = others.map(([other, text]) => el("option", { value: JSON.stringify(isIt(other, text) ? content : other) }, text));
  const select = el("select", attributes, more.length > 0 && el("optgroup", { label: "More" }, more), sourceOptions());
  select.value = JSON.stringify(content);
  if (select.selectedIndex < 0) select.prepend(el("option", { value: JSON.stringify(content), selected: true }, label));
  return select;
}

export function ownContent(part) {
  const key = [...KINDS, "preset"].find((one) => one in part);
  return key ? { [key]: part[key] } : {};
}

/** Takes the content out of a part and gives it. Its timing stays, even what it had from a preset that now goes. */
export function takeContent(part, isItem, presets) {
  const taken = {};
  const fromPreset = inherited(part, presets);
  const presetGoes = hasContent(fromPreset);
  for (const key of presetGoes ? [...WITH_CONTENT, "preset"] : WITH_CONTENT) {
    put(taken, key, part[key]);
    delete part[key];
  }
  if (presetGoes && isItem) {
    const timing = "duration" in part || "loops" in part ? ["transition"] : ["duration", "loops", "transition"];
    for (const key of timing) put(part, key, part[key] ?? fromPreset[key]);
  }
  return taken;
}

export function setContent(part, content, isItem, presets) {
  takeContent(part, isItem, presets);
  if (content.effect || content.scheme) delete part.loops; // they have no length to repeat
  if (!content.media) delete part.sheet;
  Object.assign(part, content);
}

/** Lays a new layer above what the part shows. */
export function addLayer(part, layer, isItem, presets) {
  if (!part.layer) {
    part.layer = takeContent(part, isItem, presets);
    for (const key of OF_A_PICTURE) if (key in part) part.layer[key] = part[key];
    for (const key of OF_A_PICTURE) delete part[key];
  }
  part.layer = [part.layer, layer].flat();
}
