// The content of an item or a layer: an effect, a file, a preset, or layers of its own.

import { foldCase, title } from "../../core/format.js";
import { isTable, put } from "../../core/json.js";
import { effectNamed, state } from "../../core/state.js";
import { effectThumbnail, fileThumbnail, iconThumbnail } from "../../widgets/thumbnails.js";

const KINDS = ["effect", "media", "scheme", "show", "layer"];
const WITH_CONTENT = [...KINDS, "params", "each", "shuffle"];
const PICTURE_KEYS = ["sheet", "crop"]; // these are in the picture's pixels, so they belong to the picture
const DEEPEST_PRESET = 16;

/** The keys that a part has from its preset, which is one of `presets`. */
export function inherited(part, presets, depth = 0) {
  const [, preset] = Object.entries(presets).findLast(([name]) => foldCase(name) === foldCase(part.preset)) ?? [];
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
  return (
    [part.media, part.show, part.preset].find((name) => typeof name === "string") ??
    (part.show ? "Inner show" : "Nothing of its own")
  );
}

export function thumbnailOf(part) {
  const { effect, media, show } = part;
  if (part.layer?.[0]) return thumbnailOf(part.layer[0]);
  const file = state.files.find(({ name }) => name === (media ?? show));
  if (effect && effectNamed(effect)) return effectThumbnail(effectNamed(effect).name);
  return file ? fileThumbnail(file) : iconThumbnail("effects");
}

export function ownContent(part) {
  const key = [...KINDS, "preset"].find((one) => one in part);
  return key ? { [key]: part[key] } : {};
}

/** Removes a part's content and returns it. Its timing stays, even if that came from a preset that is removed. */
export function removeContent(part, isItem, presets) {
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
  removeContent(part, isItem, presets);
  if (content.effect || content.scheme) delete part.loops; // they have no length to repeat
  if (!content.media) delete part.sheet;
  Object.assign(part, content);
}

/** Lays a new layer above what the part shows. */
export function addLayer(part, layer, isItem, presets) {
  if (!part.layer) {
    part.layer = removeContent(part, isItem, presets);
    for (const key of PICTURE_KEYS) if (key in part) part.layer[key] = part[key];
    for (const key of PICTURE_KEYS) delete part[key];
  }
  part.layer = [part.layer, layer].flat();
}
