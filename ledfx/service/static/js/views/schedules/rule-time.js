// When a rule applies: a time on the clock, or so long before or after sunrise or sunset at some place.

import { el } from "../../core/dom.js";
import { put } from "../../core/json.js";
import { rulesDraft as draft } from "./rules-draft.js";

const KINDS = { clock: "At a time", sunrise: "At sunrise", sunset: "At sunset" };
const MINUTES = { m: 1, s: 1 / 60 };

/** An event handler that writes to the draft. */
export function editHandler(write) {
  const gesture = Symbol();
  return ({ target }) => draft.edit(() => write(target), gesture);
}

export const labelled = (key, text, input) =>
  el("div.field", { "data-key": key }, el("label.field", {}, el("span.head", {}, text), input));

/** The event and its offset in minutes, from `at` as the service spells it. Null for a time on the clock. */
export function parseSunTime(at) {
  const [, event, amount, unit] = /^(sunrise|sunset)(?:([-+]\d+)([ms]))?$/.exec(at) ?? [];
  return event ? { event, minutes: amount ? amount * MINUTES[unit] : 0 } : null;
}

const formatSunTime = (event, minutes) => (minutes ? `${event}${minutes > 0 ? "+" : ""}${minutes}m` : event);

export function timeInputs(rule, place) {
  const sun = parseSunTime(rule.at);
  const onchange = ({ target: { value: kind } }) =>
    draft.edit((rules) => {
      const located = kind === "clock" ? {} : ([rule, ...rules].find(({ latitude }) => latitude != null) ?? {});
      rule.at = kind === "clock" ? "07:00" : formatSunTime(kind, parseSunTime(rule.at)?.minutes);
      for (const key of ["latitude", "longitude"]) put(rule, key, located[key]);
    });
  const kinds = Object.entries(KINDS).map(([value, text]) =>
    el("option", { value, selected: value === (sun?.event ?? "clock") }, text),
  );
  return [
    el("select", { "aria-label": "When", "data-focus": `${place} when`, onchange }, kinds),
    !sun &&
      el("input", {
        type: "time",
        "aria-label": "Time",
        "data-key": "at",
        value: rule.at,
        oninput: editHandler(({ value }) => (rule.at = value)),
      }),
  ];
}

export function sunFields(rule) {
  const sun = parseSunTime(rule.at);
  const degrees = (key, text, most) =>
    labelled(
      key,
      text,
      el("input", {
        type: "number",
        min: -most,
        max: most,
        step: "any",
        value: rule[key] ?? "",
        oninput: editHandler(({ value }) => put(rule, key, value === "" ? null : Number(value))),
      }),
    );
  const setOffset = editHandler(({ value }) => (rule.at = formatSunTime(sun.event, Math.round(value))));
  return (
    sun &&
    el(
      "div.outcomes",
      {},
      labelled(
        "at",
        "Minutes after",
        el("input", {
          type: "number",
          min: -720,
          max: 720,
          title: "Below 0 is before",
          value: sun.minutes,
          oninput: setOffset,
        }),
      ),
      degrees("latitude", "Latitude, ° N", 90),
      degrees("longitude", "Longitude, ° E", 180),
    )
  );
}

export function datesField(rule) {
  const oninput = editHandler(({ value }) =>
    put(rule, "dates", value.trim() ? value.split(/\s*,\s*/).filter(Boolean) : null),
  );
  const placeholder = "All year. Or 12-24..12-26, 2027-03-14";
  return labelled(
    "dates",
    "Dates",
    el("input", { type: "text", placeholder, value: [rule.dates ?? []].flat().join(", "), oninput }),
  );
}
