// The order in which things are offered: favourites, the user's own, what suits this board, and the rest.

import { request, routeFor } from "../../core/api.js";
import { onRevision } from "../../core/revisions.js";
import { publish, state, watch } from "../../core/state.js";

const MIN_SUITABILITY = 0.4;
const MIN_TEXT_SIZE = 5;
const ALWAYS_SUITABLE = ["solid"];
const GROUPS = ["own", "general", "text", "useful", "sound", "keyboard", "chip"];
const GROUPS_FOR_KEYS = ["own", "keyboard", "general", "sound", "text", "useful", "chip"];

onRevision("favorites", async () => publish("favorites", (await request("GET", "favorites")).favorites));

export const isFavorite = (name) => state.favorites?.includes(name) ?? false;

export async function toggleFavorite(name) {
  publish("favorites", (await request(isFavorite(name) ? "DELETE" : "PUT", routeFor("favorites", name))).favorites);
}

// The first request for a board is slow, so nothing waits for it.
let latestTicket = 0;
watch(["layout", "catalog", "link"], async ({ link }) => {
  if (link !== "live") return;
  const ticket = ++latestTicket;
  const answer = await request("GET", "suitability").catch(() => ({ effects: {} }));
  if (ticket === latestTicket) publish("suitability", answer.effects);
});

function suits({ name, params, reactive }) {
  const { width, height, grid, keys } = state.layout;
  if ("font" in params && !((grid || keys.length) && Math.min(width, height) >= MIN_TEXT_SIZE)) return false;
  return (
    ALWAYS_SUITABLE.includes(name) ||
    (state.suitability?.[name] ?? (reactive && !keys.length ? 0 : 1)) >= MIN_SUITABILITY
  );
}

export function groupsInOrder() {
  const present = new Set(state.catalog.effects.map((effect) => effect.group));
  return [...new Set([...(state.layout.keys.length ? GROUPS_FOR_KEYS : GROUPS), ...present])].filter((group) =>
    present.has(group),
  );
}

/** Effects and files, the first choice first. */
export function ranked(entries) {
  const groups = groupsInOrder();
  const isOwn = (entry) => "kind" in entry || entry.group === "own";
  const tier = (entry) => (isFavorite(entry.name) ? 0 : isOwn(entry) ? 1 : suits(entry) ? 2 : 3);
  return [...entries].sort(
    (one, other) => tier(one) - tier(other) || groups.indexOf(one.group) - groups.indexOf(other.group),
  );
}
