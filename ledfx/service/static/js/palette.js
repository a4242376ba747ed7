// The input for a palette: a swatch for each named one, and a gradient of one's own.

import { el, fill, icon, iconButton, newId, refill, setText } from "./dom.js";
import { state } from "./state.js";
import { title } from "./words.js";

const MOST_STOPS = 16;
const pen = el("canvas").getContext("2d");

/** Any colour that CSS knows, as `#rrggbb`. */
export function hex(color) {
  pen.fillStyle = "#000";
  pen.fillStyle = String(color).replace(/^[0-9a-f]{6}$/i, "#$&");
  return pen.fillStyle;
}

/** `"navy, red 70%, gold"` as `{ color, place }`. Colours without a place spread evenly, as in CSS. */
function readStops(value) {
  const parts = Array.isArray(value) ? value.map(String) : (String(value).match(/(?:\([^()]*\)|[^,;])+/g) ?? [""]);
  const stops = parts.map((part) => {
    const [, color, place] = part.trim().match(/^(.*?)(?: +([\d.]+)%)?$/s);
    return { color: hex(color), place: place && Number(place) };
  });
  stops[0].place ??= 0;
  stops.at(-1).place ??= 100;
  stops.forEach((stop, n) => {
    if (stop.place !== undefined) return;
    const [before, ahead] = [stops[n - 1].place, stops.slice(n).findIndex((one) => one.place !== undefined)];
    stop.place = Math.round(before + (stops[n + ahead].place - before) / (ahead + 1));
  });
  return stops;
}

function writeStops(stops) {
  const inOrder = [...stops].sort((one, other) => one.place - other.place);
  return inOrder.map(({ color, place }) => `${color} ${place}%`).join(", ");
}

function painted(node, colors) {
  node.style.backgroundImage = `linear-gradient(in oklab 90deg, ${colors})`;
  return node;
}

export function palette({ label }, id, emit) {
  const { palettes } = state.catalog;
  const group = newId();
  let stops = [];

  const radios = palettes.map(({ name, colors }) => {
    const onchange = () => pick(name);
    return painted(el("input.swatch", { type: "radio", name: group, "aria-label": name, title: title(name), onchange }), colors);
  });
  const caption = el("span.value");
  const customise = el("button.small", { onclick: () => pick(writeStops(stops)) }, icon("edit"), "Custom");
  const [strip, stopList] = [el("div.strip"), el("div.stops")];
  const editor = el("div.gradient", {}, strip, stopList);

  function pick(value) {
    const hadFocus = document.activeElement === customise;
    show(value);
    if (hadFocus) stopList.querySelector("input").focus();
    emit(value);
  }

  function edited() {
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
    return el("div.stop", {},
      el("input", { type: "color", value: stop.color, "aria-label": `Colour ${n + 1}`, oninput: setColor }),
      el("input.number", { type: "number", min: 0, max: 100, value: stop.place, "aria-label": `Place of colour ${n + 1}, in percent`, onchange: setPlace }),
      stops.length > 2 && iconButton("close", `Remove colour ${n + 1}`, remove));
  }

  function addInWidestGap() {
    const places = [0, ...stops.map((stop) => stop.place), 100].sort((one, other) => one - other);
    const gaps = places.slice(1).map((place, n) => place - places[n]);
    const widest = gaps.indexOf(Math.max(...gaps));
    pick(writeStops([...stops, { color: "#ffffff", place: Math.round(places[widest] + gaps[widest] / 2) }]));
  }

  function show(value) {
    const known = palettes.find(({ name }) => name === String(value).trim().toLowerCase());
    for (const [n, radio] of radios.entries()) radio.checked = palettes[n] === known;
    setText(caption, known ? title(known.name) : value == null ? "None" : "Custom");
    editor.hidden = Boolean(known) || value == null;
    customise.hidden = !editor.hidden;
    stops = readStops(known ? known.colors.filter((_, n) => n % 5 === 0) : (value ?? "navy, gold"));
    painted(strip, writeStops(stops));
    const add = iconButton("add", "Add a colour", () => stops.length < MOST_STOPS && addInWidestGap());
    refill(stopList, [stops.map(stopInputs), add], add);
  }

  const swatches = fill(el("div.swatches", { id, role: "radiogroup", "aria-label": label }), radios);
  return { beside: [caption, customise], below: [swatches, editor], show };
}
