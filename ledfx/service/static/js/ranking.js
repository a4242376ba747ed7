// The order in which things are offered: favourites, the user's own, what suits this board, and the rest.

import { ask, named } from "./api.js";
import { publish, state, watch } from "./state.js";
import { follow } from "./truth.js";

const SUITED = 0.4;
const LEAST_FOR_LETTERS = 5;
const MEANT_TO_BE_FLAT = ["solid"];
const GROUPS = ["own", "general", "text", "useful", "sound", "keyboard", "chip"];
const GROUPS_FOR_KEYS = ["own", "keyboard", "general", "sound", "text", "useful", "chip"];

follow("favorites", async () => publish("favorites", (await ask("GET", "favorites")).favorites));

export const isFavorite = (name) => state.favorites?.includes(name) ?? false;

export async function toggleFavorite(name) {
  publish("favorites", (await ask(isFavorite(name) ? "DELETE" : "PUT", named("favorites", name))).favorites);
}

// The first answer for a board takes a while, so nothing waits for it.
let asked = 0;
watch(["layout", "catalog", "link"], async ({ link }) => {
  if (link !== "live") return;
  const turn = ++asked;
  const answer = await ask("GET", "suitability").catch(() => ({ effects: {} }));
  if (turn === asked) publish("suitability", answer.effects);
});

function suits({ name, params, reactive }) {
  const { width, height, grid, keys } = state.layout;
  if ("font" in params && !((grid || keys.length) && Math.min(width, height) >= LEAST_FOR_LETTERS)) return false;
  return MEANT_TO_BE_FLAT.includes(name) || (state.suitability?.[name] ?? (reactive && !keys.length ? 0 : 1)) >= SUITED;
}

export function groupsInOrder() {
  const present = new Set(state.catalog.effects.map((effect) => effect.group));
  return [...new Set([...(state.layout.keys.length ? GROUPS_FOR_KEYS : GROUPS), ...present])].filter((group) => present.has(group));
}

/** Effects and files, the first choice first. */
export function ranked(entries) {
  const groups = groupsInOrder();
  const isOwn = (entry) => "kind" in entry || entry.group === "own";
  const tier = (entry) => (isFavorite(entry.name) ? 0 : isOwn(entry) ? 1 : suits(entry) ? 2 : 3);
  return [...entries].sort((one, other) => tier(one) - tier(other) || groups.indexOf(one.group) - groups.indexOf(other.group));
}
