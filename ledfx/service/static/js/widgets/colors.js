// Colours and palettes as inputs show them. The service reads every form that CSS does not, such as 2700K.

import { request } from "../core/api.js";
import { el } from "../core/dom.js";

const context = el("canvas").getContext("2d");
const STOP = /^(#[0-9a-f]{6}|[a-z]+)(?: +([\d.]+)%)?$/i;

function hex(color) {
  context.fillStyle = color;
  return context.fillStyle;
}

/** `"navy, red 70%, gold"` as `{ color, place }`, or undefined. Colours without a place spread evenly, as in CSS. */
function plainStops(value) {
  const parts = (Array.isArray(value) ? value : String(value).split(",")).map((part) =>
    String(part).trim().match(STOP),
  );
  if (!parts.length || !parts.every((part) => part && CSS.supports("color", part[1]))) return undefined;
  const stops = parts.map(([, color, place]) => ({ color: hex(color), place: place && Number(place) }));
  stops[0].place ??= 0;
  stops.at(-1).place ??= 100;
  stops.forEach((stop, n) => {
    if (stop.place !== undefined) return;
    const [before, ahead] = [stops[n - 1].place, stops.slice(n).findIndex((one) => one.place !== undefined)];
    stop.place = Math.round(before + (stops[n + ahead].place - before) / (ahead + 1));
  });
  return stops;
}

/** Returns a function that takes a palette and calls `show` with its stops, or with null while they are not known. */
export function stopReader(show) {
  let latest;
  return async (value) => {
    const ticket = Symbol();
    latest = ticket;
    const plain = plainStops(value);
    show(plain ?? null);
    if (plain) return;
    const answer = await request("POST", "colors", { value }).catch(() => null);
    if (answer && ticket === latest)
      show(answer.stops.map(({ color, place }) => ({ color, place: +(100 * place).toFixed(1) })));
  };
}

export function writeStops(stops) {
  const inOrder = [...stops].sort((one, other) => one.place - other.place);
  return inOrder.map(({ color, place }) => `${color} ${place}%`).join(", ");
}
