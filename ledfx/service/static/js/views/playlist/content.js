// The content of an item or a layer: an effect, a file, a preset, or layers of its own.

import { foldCase, title } from "../../core/format.js";
import { clone, isTable, put } from "../../core/json.js";
import { effectNamed, state } from "../../core/state.js";
import { effectThumbnail, fileThumbnail, iconThumbnail } from "../../widgets/thumbnails.js";

const KINDS = ["effect", "media", "scheme", "show", "layer"];
/** These describe one source, and go when it does. */
const SOURCE_KEYS = [...KINDS, "params", "each", "shuffle", "sheet", "crop", "focus"];
/** These say when an item plays. A layer cannot have them. */
const TIMING_KEYS = ["duration", "loops", "transition", "at", "hours", "days", "dates", "latitude", "longitude"];
/** These are about a part as a whole. Every other key shapes its picture. */
const WHOLE_KEYS = [...TIMING_KEYS, "id", "name", "blend", "when", "skip_missing", "preset"];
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
  if (effect && effectNamed(effect)) return effectThumbnail(effectNamed(effect).name, part.params);
  return file ? fileThumbnail(file) : iconThumbnail("effects");
}

export function ownContent(part) {
  const key = [...KINDS, "preset"].find((one) => one in part);
  return key ? { [key]: part[key] } : {};
}

/** Removes some keys from a part, and returns them as a table. */
function take(part, keys) {
  const taken = {};
  for (const key of keys) {
    put(taken, key, part[key]);
    delete part[key];
  }
  return taken;
}

export const takeSource = (part) => take(part, SOURCE_KEYS);

/** Removes a part's preset, after copying those of its keys that are `wanted` and that this `kind` of part can have. */
function dropPreset(part, kind, presets, wanted) {
  const unwanted = ["id", "name", "preset"];
  if (kind === "item") unwanted.push("blend");
  if (kind === "layer" || kind === "mask") unwanted.push(...TIMING_KEYS);
  if ("duration" in part || "loops" in part) unwanted.push("duration", "loops");
  for (const [key, value] of Object.entries(inherited(part, presets))) {
    if (wanted(key) && !unwanted.includes(key)) part[key] ??= clone(value);
  }
  delete part.preset;
}

/** Changes what a part shows. All else stays, even what it had from a preset that goes. */
export function setContent(part, content, kind, presets) {
  if (content.preset || hasContent(inherited(part, presets)))
    dropPreset(part, kind, presets, (key) => !SOURCE_KEYS.includes(key));
  takeSource(part);
  if (content.effect || content.scheme) delete part.loops; // they have no length to repeat
  Object.assign(part, content);
}

/** Lays a new layer above what a part shows. All that shaped its picture moves into a first layer. */
export function addLayer(part, layer, kind, presets) {
  if (!part.layer) {
    const shapesPicture = (key) => !WHOLE_KEYS.includes(key);
    const fromPreset = inherited(part, presets);
    const first = take(part, Object.keys(part).filter(shapesPicture));
    if (Object.keys(fromPreset).some(shapesPicture)) {
      first.preset = part.preset;
      if (fromPreset.blend) first.blend = "normal";
      dropPreset(part, kind, presets, (key) => WHOLE_KEYS.includes(key));
    }
    part.layer = first;
  }
  part.layer = [part.layer, layer].flat();
}
