// The painting that is being edited, as a draft: `{ frames: [{ paint, ms }] }`, where `paint` is as runs.js packs it.

import { $ } from "../../core/dom.js";
import { state, watch } from "../../core/state.js";
import { Draft } from "../../drafts/draft.js";
import { fileReader } from "../../drafts/draft-files.js";
import { pack, placesOf, schemeOf, UNPAINTED, unpack } from "./runs.js";

export const MAX_FRAMES = 64;
const DEFAULT_MS = 200;

let places = [];
watch(["layout"], ({ layout }) => (places = placesOf(layout)));

export const colorsOf = (frame) => unpack(frame.paint, places);

export function setColors(frame, colors) {
  frame.paint = pack(colors, places, frame.paint);
}

export const toApiFrames = (frames) =>
  frames.map((frame) => ({ scheme: schemeOf(colorsOf(frame)), duration_s: frame.ms / 1000 }));

const read = fileReader("paintings", ({ frames, revision, is_exact: isExact }) => {
  const packed = frames.map(({ colors, duration_s: seconds }) => ({
    paint: pack(colors, places),
    ms: Math.round(seconds * 1000) || DEFAULT_MS,
  }));
  return { value: { frames: packed }, revision, isExact };
});

export const painting = new Draft("painting", {
  topic: "files",
  blank: () => ({ frames: [{ paint: UNPAINTED, ms: DEFAULT_MS }] }),
  read,
  editor: $("#painter"),
});

export const canBePicture = () => state.layout.grid;

// On another board, the same file may colour other pixels.
painting.addEventListener("change", ({ detail: reason }) => {
  const seen = ({ frames }) => frames.map((frame) => colorsOf(frame).join()).join("\n");
  const { remote, base } = painting;
  if (reason === "input" || reason === "redraw" || remote === base || !remote?.value || painting.isDirty) return;
  if (seen(remote.value) !== seen(base.value)) painting.reload().catch(() => {});
});
