// The effects and the saved looks, to search and to play.

import { isBusy, play } from "../../core/commands.js";
import { $, el, fill, icon, iconButton, setText } from "../../core/dom.js";
import { settingTitle, stemOf, title } from "../../core/format.js";
import { missingText } from "../../core/references.js";
import { search } from "../../core/search.js";
import { effectNamed, playingEffect, state, watch } from "../../core/state.js";
import { local } from "../../core/storage.js";
import { reasonText } from "../../widgets/errors.js";
import { briefToast } from "../../widgets/messages.js";
import { effectThumbnail, fileThumbnail, replaceThumbnail } from "../../widgets/thumbnails.js";
import { isLook, playingLook } from "./looks.js";
import { groupsInOrder, isFavorite, ranked, toggleFavorite } from "./ranking.js";

const [gallery, searchInput] = [$("#gallery"), $("#search")];

/** By name, in their order without a search: `{ entry, label, about, node, button, star }`. */
let cards = new Map();
/** The cards that the search and the group let through, in their order on the page. */
let shown = [];
let group = "all";
let lastRequested;

const storedParams = (name) => local.get(`settings ${name}`) ?? undefined;
const playingName = () => (playingEffect() ?? playingLook())?.name;

// Plays an effect with the settings that it last had in this browser.
async function start(name) {
  const params = storedParams(name);
  lastRequested = name;
  try {
    await play({ source: name, params });
  } catch (error) {
    const [place, key] = error.path ?? [];
    if (place !== "params" || !(key in (params ?? {}))) throw error;
    local.set(`settings ${name}`, { ...params, [key]: undefined }); // its font or its palette may be gone
    await start(name);
    briefToast(`${title(name)} plays without its last ${settingTitle(key).toLowerCase()}. ${reasonText(error)}`);
  }
}

/** Plays the card that is shown after (1) or before (-1) the one that plays. Returns undefined if no card plays. */
export function stepInGallery(by) {
  if (!playingName()) return undefined;
  const from = (isBusy() && lastRequested) || playingName();
  const namesOf = (some) => some.map(({ entry }) => entry.name);
  const all = [...cards.values()];
  const isShown = shown.includes(cards.get(from));
  const names = namesOf(isShown ? shown : all.filter((card) => shown.includes(card) || card.entry.name === from));
  const ring = names.length > 1 ? names : namesOf(all);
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
    entry.look ? fileThumbnail(entry) : effectThumbnail(entry.name, storedParams(entry.name)),
    el("span.name", {}, el("span", {}, label), entry.reactive && icon("key")),
    entry.missing && el("small.missing", {}, missingText(entry.missing)),
  );
  const star = iconButton("star", `Favourite: ${label}`, () => toggleFavorite(entry.name));
  star.classList.add("star");
  const about = `${entry.description} ${entry.group} ${entry.reactive ? "reactive" : ""}`;
  return { entry, label, about, button, star, node: el("div.tile", {}, button, star) };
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

const cardAt = (target) => [...cards.values()].find(({ node }) => node.contains(target));

function filter() {
  const inGroup = ({ entry }) => group === "all" || group === entry.group || (group === "reactive" && entry.reactive);
  const focused = gallery.contains(document.activeElement) && document.activeElement;
  shown = search(searchInput.value, [...cards.values()].filter(inGroup));
  for (const card of cards.values()) card.node.hidden = !shown.includes(card);
  const nodes = [...new Set([...shown, ...cards.values()])].map(({ node }) => node);
  if (nodes.length !== gallery.children.length || nodes.some((node, place) => node !== gallery.children[place])) {
    fill(gallery, nodes);
    if (focused) focused.focus({ preventScroll: true });
  }
  setText($("#found"), `${shown.length} found`);
  $("#none-found").hidden = shown.length > 0;
  makeTabStop(cardAt(document.activeElement) ?? shown[0]);
}

// Tab stops at one card and its star, and the arrows move within the gallery.
function makeTabStop(stop) {
  for (const one of cards.values()) one.button.tabIndex = one.star.tabIndex = one === stop ? 0 : -1;
}

function arrange() {
  const entries = ranked([...state.files.filter(isLook).map(asEntry), ...state.catalog.effects]);
  const isSame = (entry) => JSON.stringify(cards.get(entry.name)?.entry) === JSON.stringify(entry);
  cards = new Map(entries.map((entry) => [entry.name, isSame(entry) ? cards.get(entry.name) : card(entry)]));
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
searchInput.addEventListener("input", filter);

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
  if (effect && !status.look && (wasPlaying || Object.keys(status.params).length)) {
    local.set(`settings ${effect.name}`, status.params);
    const thumbnail = cards.get(effect.name)?.button.firstChild;
    if (thumbnail) replaceThumbnail(thumbnail, effectThumbnail(effect.name, status.params));
  }
  lastJson = now;
  markPlaying();
});
