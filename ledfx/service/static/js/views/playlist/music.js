// The inputs for a show's music and cues, and what the service has measured of the draft's track.

import { request, routeFor } from "../../core/api.js";
import { state } from "../../core/state.js";
import { toSeconds } from "../../core/time.js";
import { draft } from "./show-draft.js";
import { fold, keyField } from "./show-inputs.js";

let measured = {};

/** The service's `MusicInfo` for the draft's track, once it has come. */
export const measuredTrack = () => (measured.music === draft.show.music ? measured.track : undefined);

/** Fetches it if the file or the show's `bpm` has changed, and tells whether it did. */
export async function measureTrack() {
  const { music, bpm } = draft.show;
  const route = `${routeFor("files", music)}/music${bpm ? `?bpm=${encodeURIComponent(bpm)}` : ""}`;
  const key = `${route} ${state.files.find(({ name }) => name === music)?.revision}`;
  if (measured.key === key) return false;
  measured = { key, music, track: await request("GET", route) };
  return true;
}

/** The draft's tempo: what it says itself, or else what was measured. `beat_s` is NaN if there is none. */
export function tempo() {
  const { bpm, first_beat } = draft.show;
  const track = measuredTrack() ?? {};
  return {
    beat_s: 60 / (bpm ?? track.bpm ?? Number.NaN),
    first_s: first_beat == null ? (track.first_beat_s ?? 0) : toSeconds(first_beat),
    isReliable: Boolean(bpm ?? track.steady),
  };
}

export function musicFold(show) {
  const tracks = state.files.filter(({ kind }) => kind === "music").map(({ name }) => name);
  return fold(
    show,
    "Music",
    ["music", "bpm", "first_beat"],
    keyField(show, "music", {
      type: "choice",
      choices: [...new Set([null, ...tracks, show.table.music ?? null])],
      labelOf: (name) => name ?? "None",
      description: tracks.length ? undefined : "Upload a track in Files.",
    }),
    keyField(show, "bpm", { label: "Beats a minute", type: "float", description: "Measured, if it is left empty." }),
    keyField(show, "first_beat", { label: "Time of the first beat", type: "duration" }),
  );
}

export const cueFold = (ref) =>
  fold(
    ref,
    "Start and end",
    ["at", "start", "end"],
    ref.isTimed &&
      keyField(ref, "at", {
        label: "Cue",
        type: "duration",
        description: "When it starts in the show, such as 1:30 or 16 beats.",
      }),
    keyField(ref, "start", { label: "Appears after", type: "duration", description: "From the start of its item." }),
    keyField(ref, "end", { label: "Disappears after", type: "duration" }),
  );
