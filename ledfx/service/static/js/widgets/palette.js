// The input for a palette: a swatch for each named one, and a gradient of one's own.

import { request, routeFor } from "../core/api.js";
import { el, icon, iconButton, newId, refill, setText } from "../core/dom.js";
import { stemOf, title } from "../core/format.js";
import { state } from "../core/state.js";
import { local } from "../core/storage.js";
import { stopReader, writeStops } from "./colors.js";
import { saveByName } from "./name-dialog.js";

const MAX_STOPS = 16;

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
  let isOwnMix = false;
  let origin;

  const caption = el("span.value");
  const swatches = el("div.swatches", { id, role: "radiogroup", "aria-label": label });
  const customise = el("button.small", { onclick: () => pick(writeStops(stops)) }, icon("edit"), "Custom");
  const save = el("button.small", { onclick: saveMix }, icon("add"), "Save palette");
  const [strip, stopList] = [el("div.strip"), el("div.stops")];
  const editor = el("div.gradient", {}, strip, stopList);

  function pick(value) {
    const hadFocus = document.activeElement === customise;
    show(value);
    if (hadFocus) stopList.querySelector("input").focus();
    emit(value);
  }

  async function saveMix() {
    const name = await savePalette(writeStops(stops), origin ?? "My palette");
    if (name) pick(name);
  }

  // Picking a swatch stores the current mix, so that it can be picked again.
  function swatch({ name, label: text, colors }) {
    const onchange = () => {
      if (isOwnMix && stops.length) local.set("mix", writeStops(stops));
      pick(name);
    };
    return painted(
      el("input.swatch", { type: "radio", name: group, value: name, "aria-label": text, title: title(text), onchange }),
      colors,
    );
  }

  function edited() {
    isOwnMix = true;
    local.set("mix", writeStops(stops));
    painted(strip, writeStops(stops));
    emit(writeStops(stops));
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
    const remove = () => pick(writeStops(stops.filter((one) => one !== stop)));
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
    pick(writeStops([...stops, { color: "#ffffff", place: Math.round(places[widest] + gaps[widest] / 2) }]));
  }

  const showStops = stopReader((found) => {
    stops = found ?? [];
    const add = iconButton("add", "Add a colour", () => stops.length < MAX_STOPS && addInWidestGap());
    strip.hidden = stopList.hidden = !found;
    painted(strip, writeStops(stops));
    refill(stopList, [stops.map(stopInputs), add], add);
  });

  function show(value) {
    const [palettes, mix, wanted] = [namedPalettes(), local.get("mix"), String(value).trim().toLowerCase()];
    const known = palettes.find((one) => [one.name, one.label].some((name) => name.toLowerCase() === wanted));
    const isGone = !known && wanted.endsWith(".palette");
    const isMix = !known && !isGone && value != null;
    isOwnMix = isMix && value !== fallback;
    if (known) origin = known.name === known.label ? undefined : known.label;
    refill(
      swatches,
      [...palettes, ...(mix && !isOwnMix ? [{ name: mix, label: "Your last mix", colors: mix }] : [])].map(swatch),
    );
    for (const radio of swatches.children) radio.checked = radio.value === known?.name;
    setText(caption, known ? title(known.label) : isGone ? `${stemOf(value)} is missing` : isMix ? "Custom" : "None");
    editor.hidden = save.hidden = !isMix;
    customise.hidden = isMix;
    showStops(known?.stops ?? (isMix ? value : "navy, gold"));
  }

  return { beside: [caption, customise, save], below: [swatches, editor], show };
}
