// Opening and saving paintings, as a show, a PNG or a GIF.

import { request, routeFor } from "../../core/api.js";
import { DraftFiles } from "../../drafts/draft-files.js";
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

function write(name, { frames }, _base, { revision, overwrite }) {
  return request("PUT", routeFor("paintings", name), { frames: toApiFrames(frames), revision, overwrite });
}

export const paintingFiles = new DraftFiles(painting, { noun: "painting", canOpen: isPaintable, fileName, write });
