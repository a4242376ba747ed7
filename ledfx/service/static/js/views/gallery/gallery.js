// The effects and the saved looks, to search and to play.

import { isBusy, play } from "../../core/commands.js";
import { $, el, fill, icon, iconButton, setText } from "../../core/dom.js";
import { stemOf, title } from "../../core/format.js";
import { effectNamed, playingEffect, state, watch } from "../../core/state.js";
import { local } from "../../core/storage.js";
import { effectThumbnail, fileThumbnail } from "../../widgets/thumbnails.js";
import { isLook, playingLook } from "./looks.js";
import { groupsInOrder, isFavorite, ranked, toggleFavorite } from "./ranking.js";
import { matches, textOf } from "./search.js";

const [gallery, search] = [$("#gallery"), $("#search")];

/** By name, in the gallery's order: `{ entry, node, button, star }`. */
let cards = new Map();
let group = "all";
let lastRequested;

const playingName = () => (playingEffect() ?? playingLook())?.name;

// Plays an effect with the settings that it last had in this browser.
async function start(name) {
  const params = local.get(`settings ${name}`) ?? undefined;
  lastRequested = name;
  try {
    await play({ source: name, params });
  } catch (error) {
    if (!params || error.status !== 400) throw error;
    await play({ source: name }); // its font or its palette may be gone
  }
}

/** Plays the card that is shown after (1) or before (-1) the one that plays. Returns undefined if no card plays. */
export function stepInGallery(by) {
  if (!playingName()) return undefined;
  const from = (isBusy() && lastRequested) || playingName();
  const names = [...cards].filter(([name, { node }]) => !node.hidden || name === from).map(([name]) => name);
  const ring = names.length > 1 ? names : [...cards.keys()];
  return start(ring.at((ring.indexOf(from) + by) % ring.length));
}

function asEntry(file) {
  const { name, description, reactive } = effectNamed(file.look.effect);
  return { ...file, group: "looks", description: `${title(name)}: ${description}`, reactive };
}

function card(entry) {
  const label = entry.look ? stemOf(entry.name) : title(entry.name);
  const button = el(
    "button.effect-card",
    { title: entry.description, onclick: () => start(entry.name) },
    entry.look ? fileThumbnail(entry) : effectThumbnail(entry.name),
    el("span.name", {}, el("span", {}, label), entry.reactive && icon("key")),
  );
  const star = iconButton("star", `Favourite: ${label}`, () => toggleFavorite(entry.name));
  star.classList.add("star");
  return { entry, button, star, node: el("div.tile", {}, button, star) };
}

function chip(name) {
  const onchange = () => {
    group = name;
    filter();
  };
  return el(
    "label.chip",
    {},
    el("input.unseen", { type: "radio", name: "group", checked: name === group, onchange }),
    title(name),
  );
}

const shownCards = () => [...cards.values()].filter(({ node }) => !node.hidden);
const cardAt = (target) => [...cards.values()].find(({ node }) => node.contains(target));

function filter() {
  for (const { entry, node } of cards.values()) {
    const inGroup = group === "all" || group === entry.group || (group === "reactive" && entry.reactive);
    node.hidden = !inGroup || !matches(search.value, textOf(entry));
  }
  const shown = shownCards();
  setText($("#found"), `${shown.length} found`);
  $("#none-found").hidden = shown.length > 0;
  makeTabStop(cardAt(document.activeElement) ?? shown[0]);
}

// Tab stops at one card and its star, and the arrows move within the gallery.
function makeTabStop(stop) {
  for (const one of cards.values()) one.button.tabIndex = one.star.tabIndex = one === stop ? 0 : -1;
}

function arrange() {
  const focused = gallery.contains(document.activeElement) && document.activeElement;
  const entries = ranked([...state.files.filter(isLook).map(asEntry), ...state.catalog.effects]);
  const isSame = (entry) => JSON.stringify(cards.get(entry.name)?.entry) === JSON.stringify(entry);
  cards = new Map(entries.map((entry) => [entry.name, isSame(entry) ? cards.get(entry.name) : card(entry)]));
  const nodes = [...cards.values()].map(({ node }) => node);
  if (nodes.length !== gallery.children.length || nodes.some((node, place) => node !== gallery.children[place])) {
    fill(gallery, nodes);
    if (focused) focused.focus({ preventScroll: true });
  }
  for (const [name, { star }] of cards) star.ariaPressed = String(isFavorite(name));
  showGroups(entries);
  filter();
  markPlaying();
}

function showGroups(entries) {
  const groups = ["all", entries.some((entry) => entry.look) && "looks", ...groupsInOrder(), "reactive"].filter(
    Boolean,
  );
  if (!groups.includes(group)) group = "all";
  if ($("#groups").textContent !== groups.map(title).join("")) fill($("#groups"), groups.map(chip));
}

function markPlaying() {
  const playing = state.status && playingName();
  for (const [name, { button }] of cards) {
    if ((button.ariaCurrent === "true") !== (name === playing)) button.ariaCurrent = String(name === playing);
  }
}

gallery.addEventListener("focusin", ({ target }) => makeTabStop(cardAt(target)));
gallery.addEventListener("keydown", (event) => {
  const shown = shownCards();
  const place = shown.indexOf(cardAt(event.target));
  const columns = getComputedStyle(gallery).gridTemplateColumns.split(" ").length;
  const steps = {
    ArrowLeft: -1,
    ArrowRight: 1,
    ArrowUp: -columns,
    ArrowDown: columns,
    Home: -place,
    End: shown.length - 1 - place,
  };
  if (!(event.key in steps) || event.altKey) return;
  event.preventDefault();
  shown[place + steps[event.key]]?.button.focus();
});
search.addEventListener("input", filter);

watch(["layout", "catalog", "files", "favorites"], arrange);
watch(["suitability"], () => {
  // Wait until the mouse has left, so that no card moves from under it.
  if (gallery.matches(":hover") && matchMedia("(hover: hover)").matches)
    gallery.addEventListener("pointerleave", arrange, { once: true });
  else arrange();
});

// Settings are stored only when they change, so that a tab that wakes, or a start with the defaults, wipes none.
let lastJson;
watch(["status", "catalog"], ({ status }) => {
  const now = JSON.stringify([status.source, status.params]);
  if (now === lastJson) return;
  const [effect, wasPlaying] = [playingEffect(), lastJson && JSON.parse(lastJson)[0] === status.source];
  if (effect && (wasPlaying || Object.keys(status.params).length)) local.set(`settings ${effect.name}`, status.params);
  lastJson = now;
  markPlaying();
});
