// What the service last said: `status`, `layout`, `catalog` and `files`; and the `link` to it.

import { ask } from "./api.js";
import { follow } from "./truth.js";

export const state = {};

const watchers = [];
const texts = {};

/** Calls `react` whenever one of these keys changes, once all of them are known. */
export function watch(keys, react) {
  watchers.push({ keys, react });
}

export function publish(key, value) {
  const text = JSON.stringify(value);
  if (text === texts[key]) return;
  [state[key], texts[key]] = [value, text];
  retell(key);
}

/** Has the page show what the service last said, where an input may have run ahead of it. */
export function retell(key) {
  for (const { keys, react } of watchers) {
    if (keys.includes(key) && keys.every((one) => one in state)) react(state);
  }
}

follow("layout", async () => publish("layout", await ask("GET", "layout")));
follow("catalog", async () => publish("catalog", await ask("GET", "catalog")));
follow("files", async () => publish("files", (await ask("GET", "files")).files));

export const isPlayable = ({ kind }) => kind === "media" || kind === "show";

/** A show may spell an effect's name in any case, and with hyphens. */
export function effectNamed(name) {
  const folded = String(name).trim().toLowerCase().replaceAll("-", "_");
  return state.catalog.effects.find((effect) => effect.name === folded);
}

export const playingEffect = () => (state.status.kind === "effect" ? effectNamed(state.status.source) : undefined);
