// Opening and saving paintings, as a show, a PNG or a GIF.

import { request, routeFor } from "../../core/api.js";
import { stemOf } from "../../core/format.js";
import { DraftFiles } from "../../drafts/draft-files.js";
import { followFile } from "../files/following.js";
import { canBePicture, painting, toApiFrames } from "./painting.js";

const SUFFIX = /\.(toml|a?png|gif|jpe?g|webp|bmp|avif)$/i;

export const isPaintable = (file) => (file.kind === "show" ? Boolean(file.painting) : SUFFIX.test(file.name));
export const savesAsShow = () => /\.toml$/i.test(painting.typedName) || !canBePicture();

/** The name that was typed, with the suffix that fits the painting. */
export function fileName(asShow = savesAsShow()) {
  const typed = painting.typedName;
  const isGif = painting.value.frames.length > 1 || /\.gif$/i.test(typed);
  const suffix = asShow ? ".toml" : isGif ? ".gif" : ".png";
  if (typed.toLowerCase().endsWith(suffix)) return typed;
  return typed ? typed.replace(SUFFIX, "") + suffix : paintingFiles.freeName("painting", suffix);
}

async function write(name, { frames }, _base, { revision, overwrite }) {
  const saved = await request("PUT", routeFor("paintings", name), { frames: toApiFrames(frames), revision, overwrite });
  return { revision: saved.revision, isExact: true };
}

/** A painting that has only changed its kind, as a PNG does with a second frame, takes the old file's place. */
async function afterSave(old) {
  const { name } = painting;
  if (old.name === name || stemOf(old.name) !== stemOf(name) || !old.base.isExact || old.isStale) return;
  const { files } = await request("POST", `${routeFor("files", old.name)}/replace`, { by: name });
  await followFile(old.name, name, files);
}

export const paintingFiles = new DraftFiles(painting, {
  noun: "painting",
  canOpen: isPaintable,
  fileName,
  write,
  afterSave,
});
