// The painting that is being edited, as a draft: `{ frames: [{ paint, ms }] }`, where `paint` is as runs.js packs it.

import { ask, named } from "../api.js";
import { Draft } from "../draft.js";
import { state, watch } from "../state.js";
import { pack, placesOf, schemeOf, UNPAINTED, unpack } from "./runs.js";

export const MOST_FRAMES = 64;
const DEFAULT_MS = 200;

let places = [];
watch(["layout"], ({ layout }) => (places = placesOf(layout)));

export const colorsOf = (frame) => unpack(frame.paint, places);

export function setColors(frame, colors) {
  frame.paint = pack(colors, places, frame.paint);
}

export const forService = (frames) => frames.map((frame) => ({ scheme: schemeOf(colorsOf(frame)), duration_s: frame.ms / 1000 }));

async function read(name) {
  if (!name) return undefined;
  try {
    const { frames, revision } = await ask("GET", named("paintings", name));
    const packed = frames.map(({ colors, duration_s: seconds }) => ({ paint: pack(colors, places), ms: Math.round(seconds * 1000) || DEFAULT_MS }));
    return { value: { frames: packed }, revision };
  } catch (error) {
    if (error.status === 404) return { isGone: true };
    if (error.status === 0 || error.status === 401) throw error;
    return { problem: error.message };
  }
}

export const painting = new Draft("painting", { topic: "files", blank: () => ({ frames: [{ paint: UNPAINTED, ms: DEFAULT_MS }] }), read });

export const canBePicture = () => state.layout.grid;

// On another board, the same file may colour other pixels.
painting.addEventListener("change", ({ detail: what }) => {
  const seen = ({ frames }) => frames.map((frame) => colorsOf(frame).join()).join("\n");
  const { theirs, base } = painting;
  if (what !== "state" || theirs === base || !theirs?.value || painting.isDirty) return;
  if (seen(theirs.value) !== seen(base.value)) painting.reload().catch(() => {});
});
