// What an item or a layer shows: an effect, a file, a preset, or layers of its own.

import { el } from "./dom.js";
import { put } from "./json.js";
import { draft } from "./show-draft.js";
import { effectNamed, state } from "./state.js";
import { effectThumbnail, fileThumbnail, iconThumbnail } from "./thumbnails.js";
import { title } from "./words.js";

const KINDS = ["effect", "media", "scheme", "show", "layer"];
const WITH_CONTENT = [...KINDS, "params", "each", "shuffle"];
const DEEPEST_PRESET = 16;

/** The keys that a part has from its presets. */
export function inherited(part, depth = 0) {
  const presets = Object.entries(draft.show.preset ?? {});
  const [, preset] = presets.find(([name]) => name.toLowerCase() === String(part.preset).toLowerCase()) ?? [];
  if (!preset || depth > DEEPEST_PRESET) return {};
  const below = inherited(preset, depth + 1);
  return { ...below, ...preset, params: { ...below.params, ...preset.params } };
}

export const resolved = (part) => ({ ...inherited(part), ...part });

const hasContent = (part) => KINDS.some((kind) => kind in part);

export function labelOf(part) {
  if (part.name) return String(part.name);
  if (Array.isArray(part.layer)) return part.layer.map(labelOf).join(" + ") || "No layers";
  if (part.scheme) return "Colour scheme";
  if (part.effect) return effectNamed(part.effect) ? title(effectNamed(part.effect).name) : String(part.effect);
  return [part.media, part.show, part.preset].find((name) => typeof name === "string") ?? (part.show ? "Inner show" : "Untitled");
}

export function thumbnailOf(part) {
  const { effect, media, show } = resolved(part);
  if (part.layer?.[0]) return thumbnailOf(part.layer[0]);
  const file = state.files.find(({ name }) => name === (media ?? show));
  if (effect && effectNamed(effect)) return effectThumbnail(effectNamed(effect).name);
  return file ? fileThumbnail(file) : iconThumbnail("effects");
}

/** The `<optgroup>`s of all that can be played. An option's value is JSON such as `{"effect": "fire"}`. */
export function sourceOptions() {
  const option = (content, label) => el("option", { value: JSON.stringify(content) }, label);
  const groups = { Files: state.files.filter(({ kind }) => kind !== "font").map(({ kind, name }) => option({ [kind]: name }, name)) };
  for (const { name, group } of state.catalog.effects) {
    const label = `${title(group)} effects`;
    groups[label] ??= [];
    groups[label].push(option({ effect: name }, title(name)));
  }
  const order = (label) => ["Files", "Own effects", "General effects", label].indexOf(label);
  const filled = Object.entries(groups).filter(([, options]) => options.length);
  return filled.sort(([one], [other]) => order(one) - order(other)).map(([label, options]) => el("optgroup", { label }, options));
}

/** A menu of sources at this one, which is added under `label` if the menu lacks it. */
export function sourceMenu(attributes, content, label) {
  const select = el("select", attributes, sourceOptions());
  select.value = JSON.stringify(content);
  if (select.selectedIndex < 0) select.prepend(el("option", { value: JSON.stringify(content), selected: true }, label));
  return select;
}

export function ownContent(part) {
  const key = [...KINDS, "preset"].find((one) => one in part);
  return { [key]: part[key] };
}

/** Takes the content out of a part and gives it. Its timing stays, even what it had from a preset that now goes. */
function takeContent(part, isItem) {
  const taken = {};
  const fromPreset = inherited(part);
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

export function setContent(part, content, isItem) {
  takeContent(part, isItem);
  if (content.effect) delete part.loops; // an effect has no length to repeat
  Object.assign(part, content);
}

/** Lays a new layer above what the part shows. */
export function addLayer(part, layer, isItem) {
  if (!Array.isArray(part.layer)) part.layer = [takeContent(part, isItem)];
  part.layer.push(layer);
}
