// The input for a palette: a swatch for each named one, and a gradient of one's own.

import { request, routeFor } from "../core/api.js";
import { el, icon, iconButton, newId, refill, setText } from "../core/dom.js";
import { stemOf, title } from "../core/format.js";
import { state } from "../core/state.js";
import { local } from "../core/storage.js";
import { stopReader, writeStops } from "./colors.js";
import { saveByName } from "./name-dialog.js";

const MAX_STOPS = 16;
const MAX_MIXES = 8;

/** Newest first. Version 0.2.0 stored a single one. */
const storedMixes = () => local.get("mixes") ?? [local.get("mix")].filter(Boolean);

function storeMix(mix, replaced) {
  const others = storedMixes().filter((other) => other !== mix && other !== replaced);
  local.set("mixes", [mix, ...others].slice(0, MAX_MIXES));
}

/** The built-in palettes, and then the user's files. `stops` is what a mix starts from. */
function namedPalettes() {
  const files = state.files.filter((file) => file.kind === "palette" && file.colors);
  return [
    ...state.catalog.palettes.map(({ name, colors }) => ({
      name,
      label: name,
      colors,
      stops: colors.filter((_, n) => n % 5 === 0),
    })),
    ...files.map(({ name, colors, palette: stops }) => ({ name, label: stemOf(name), colors, stops })),
  ];
}

function savePalette(colors, suggestion) {
  return saveByName({
    heading: "Save this palette",
    about: "It joins the palettes of every effect, and those that WLED apps offer.",
    suffix: ".palette",
    suggestion,
    validate: (stem) =>
      state.catalog.palettes.some(({ name }) => name === stem.toLowerCase()) &&
      "A built-in palette has that name. Choose another.",
    save: (file, replace) => request("PUT", `${routeFor("files", file)}?replace=${replace}`, new Blob([`${colors}\n`])),
  });
}

function painted(node, colors) {
  node.style.backgroundImage = `linear-gradient(in oklab 90deg, ${colors})`;
  return node;
}

export function palette({ label, default: fallback }, id, emit) {
  const group = newId();
  let stops = [];
  let ownMix; // the value, if the user mixed it. A copy that Custom has only just made is not one
  let origin;

  const caption = el("span.value");
  const swatches = el("div.swatches", { id, role: "radiogroup", "aria-label": label });
  const customise = el("button.small", { onclick: customiseCurrent }, icon("edit"), "Custom");
  const save = el("button.small", { onclick: saveMix }, icon("add"), "Save palette");
  const [strip, stopList] = [el("div.strip"), el("div.stops")];
  const editor = el("div.gradient", {}, strip, stopList);

  function pick(value) {
    show(value);
    emit(value);
  }

  function customiseCurrent() {
    const copy = writeStops(stops);
    show(copy, false);
    stopList.querySelector("input").focus();
    emit(copy);
  }

  /** Each edit replaces the stored form of this one mix. */
  function setMix(changedStops) {
    const mix = writeStops(changedStops);
    storeMix(mix, ownMix);
    ownMix = mix;
    return mix;
  }

  async function saveMix() {
    const name = await savePalette(writeStops(stops), origin ?? "My palette");
    if (name) pick(name);
  }

  function swatch({ name, label: text, colors }) {
    const onchange = () => pick(name);
    return painted(
      el("input.swatch", { type: "radio", name: group, value: name, "aria-label": text, title: title(text), onchange }),
      colors,
    );
  }

  function edited() {
    painted(strip, setMix(stops));
    emit(ownMix);
  }

  function stopInputs(stop, n) {
    const setColor = ({ target }) => {
      stop.color = target.value;
      edited();
    };
    const setPlace = ({ target }) => {
      target.value = stop.place = Math.max(0, Math.min(100, target.valueAsNumber || 0));
      edited();
    };
    const remove = () => pick(setMix(stops.filter((one) => one !== stop)));
    return el(
      "div.stop",
      {},
      el("input", { type: "color", value: stop.color, "aria-label": `Colour ${n + 1}`, oninput: setColor }),
      el("input.number", {
        type: "number",
        min: 0,
        max: 100,
        value: stop.place,
        "aria-label": `Place of colour ${n + 1}, in percent`,
        onchange: setPlace,
      }),
      stops.length > 2 && iconButton("close", `Remove colour ${n + 1}`, remove),
    );
  }

  function addInWidestGap() {
    const places = [0, ...stops.map((stop) => stop.place), 100].sort((one, other) => one - other);
    const gaps = places.slice(1).map((place, n) => place - places[n]);
    const widest = gaps.indexOf(Math.max(...gaps));
    pick(setMix([...stops, { color: "#ffffff", place: Math.round(places[widest] + gaps[widest] / 2) }]));
  }

  const showStops = stopReader((found) => {
    stops = found ?? [];
    const add = iconButton("add", "Add a colour", () => stops.length < MAX_STOPS && addInWidestGap());
    strip.hidden = stopList.hidden = !found;
    painted(strip, writeStops(stops));
    refill(stopList, [stops.map(stopInputs), add], add);
  });

  function show(value, isOwn = value !== fallback) {
    if (ownMix && ownMix !== value && stops.length) storeMix(writeStops(stops)); // it may have come from a file
    const [palettes, wanted] = [namedPalettes(), String(value).trim().toLowerCase()];
    const known = palettes.find((one) => [one.name, one.label].some((name) => name.toLowerCase() === wanted));
    const isGone = !known && wanted.endsWith(".palette");
    const isMix = !known && !isGone && value != null;
    ownMix = isMix && isOwn ? value : undefined;
    if (known) origin = known.name === known.label ? undefined : known.label;
    const mixes = storedMixes()
      .filter((mix) => mix !== ownMix)
      .map((mix, n) => ({ name: mix, label: n ? `Your earlier mix ${n}` : "Your last mix", colors: mix }));
    refill(swatches, [...palettes, ...mixes].map(swatch));
    for (const radio of swatches.children) radio.checked = radio.value === known?.name;
    setText(caption, known ? title(known.label) : isGone ? `${stemOf(value)} is missing` : isMix ? "Custom" : "None");
    editor.hidden = save.hidden = !isMix;
    customise.hidden = isMix;
    showStops(known?.stops ?? (isMix ? value : "navy, gold"));
  }

  return { beside: [caption, customise, save], below: [swatches, editor], show };
}
