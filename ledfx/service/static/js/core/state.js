// The page's copy of the service's `status`, `layout`, `catalog` and `files`, and the state of the `link` to it.

import { request } from "./api.js";
import { foldCase, title } from "./format.js";
import { onRevision } from "./revisions.js";

export const state = {};

const watchers = [];
const serialized = {};

/** Calls `callback` whenever one of these keys changes, once all of them are known. */
export function watch(keys, callback) {
  watchers.push({ keys, callback });
}

export function publish(key, value) {
  const text = JSON.stringify(value);
  if (text === serialized[key]) return;
  [state[key], serialized[key]] = [value, text];
  notifyWatchers(key);
}

/** Also useful without a change, to reset the inputs after a command has failed. */
export function notifyWatchers(key) {
  for (const { keys, callback } of watchers) {
    if (keys.includes(key) && keys.every((one) => one in state)) callback(state);
  }
}

onRevision("layout", async () => publish("layout", await request("GET", "layout")));
onRevision("catalog", async () => publish("catalog", await request("GET", "catalog")));
onRevision("files", refreshFiles);

export async function refreshFiles() {
  publish("files", (await request("GET", "files")).files);
}

/** `stem` and `suffix`, with a number between them if that name is a file's or among `alsoTaken`. */
export function freeName(stem, suffix, alsoTaken = []) {
  const taken = new Set([...state.files.map(({ name }) => name), ...alsoTaken].map(foldCase));
  let name = stem + suffix;
  for (let number = 2; taken.has(foldCase(name)); number++) name = `${stem} ${number}${suffix}`;
  return name;
}

export const isPlayable = ({ kind }) => kind === "media" || kind === "show";

/** A show may spell an effect's name in any case, and with hyphens. */
export function effectNamed(name) {
  const foldCase = String(name).trim().toLowerCase().replaceAll("-", "_");
  return state.catalog.effects.find((effect) => effect.name === foldCase);
}

export const playingEffect = () => (state.status.kind === "effect" ? effectNamed(state.status.source) : undefined);

/** An item's label from the status, such as "solid_splash + cat.gif", with its effects as the gallery names them. */
export function itemTitle(label) {
  const isEffect = (name) => state.catalog.effects.some((effect) => effect.name === name);
  return label
    .split(" + ")
    .map((name) => (isEffect(name) ? title(name) : name))
    .join(" + ");
}
