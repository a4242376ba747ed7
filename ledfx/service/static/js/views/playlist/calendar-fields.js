// The inputs for the hours, days and dates at which an item may play.

import { el, iconButton } from "../../core/dom.js";
import { title } from "../../core/format.js";
import { DAYS } from "../../core/time.js";
import { cell, fold, keyField, smallButton, writer } from "./show-inputs.js";

const TO = /\s*(?:\.\.|–|—|\bto\b)\s*| - /;
const TO_OR_DASH = /\s*(?:\.\.|–|—|\bto\b|-)\s*/g;
const DAY_GROUPS = { weekdays: "mon-fri", weekend: "sat-sun", weekends: "sat-sun" };
const LEAP_YEAR = 2028;

const twoDigits = (number) => String(number).padStart(2, "0");
const entriesOf = (value) =>
  [value]
    .flat()
    .flatMap((part) => String(part).split(/[,;]/))
    .map((entry) => entry.trim())
    .filter(Boolean);

/** A binding with a list of entries. A file that has them as one text keeps them so. */
const asEntries = (binding) =>
  binding.as(entriesOf, (entries, old) => (Array.isArray(old) ? entries : entries.join(", ")));

function clockTime(text) {
  const [, hour, minute = "00", half] = text.match(/^(\d{1,2})(?:[:.]([0-5]\d))?\s*([ap]m)?$/) ?? [];
  return hour <= 24 ? `${twoDigits(half ? (hour % 12) + (half === "pm" ? 12 : 0) : hour % 24)}:${minute}` : undefined;
}

function hoursInputs(binding, name) {
  const ends = binding.value.toLowerCase().split(TO_OR_DASH).map(clockTime);
  const saysAmOrPmOnce = binding.value.match(/[ap]m/gi)?.length === 1; // the service works out the other end
  if (ends.length !== 2 || !ends.every(Boolean) || saysAmOrPmOnce) return undefined;
  const write = writer(binding);
  const oninput = () => from.value && to.value && write(`${from.value}-${to.value}`);
  const [from, to] = ["Start", "End"].map((end, n) =>
    el("input", { type: "time", "aria-label": `${end} of ${name}`, value: ends[n], oninput }),
  );
  return [from, el("span.hint", {}, "to"), to];
}

function datesInputs(binding, name) {
  const ends = binding.value.split(TO).map((end) => end.match(/^(?:(\d{4})-)?(\d\d?)-(\d\d?)$/));
  if (ends.length > 2 || !ends.every(Boolean)) return undefined;
  const days = [ends[0], ends.at(-1)].map(([, year, month, day]) => ({
    year,
    day: `${twoDigits(month)}-${twoDigits(day)}`,
  }));
  const thisYear = days.some(({ day }) => day === "02-29") ? LEAP_YEAR : new Date().getFullYear();
  const years = [thisYear, thisYear + (days[1].day < days[0].day)];
  const write = writer(binding);
  function oninput() {
    const chosen = [from, to].map(({ value }) => value.slice(yearly.checked ? -5 : 0)).filter(Boolean);
    if (from.value) write([...new Set(chosen)].join(".."));
  }
  const [from, to] = ["First", "Last"].map((end, n) =>
    el("input", {
      type: "date",
      "aria-label": `${end} day of ${name}`,
      max: "9999-12-31",
      value: `${days[n].year ?? years[n]}-${days[n].day}`,
      oninput,
    }),
  );
  const yearly = el("input.unseen", { type: "checkbox", checked: !days[0].year, oninput });
  return [from, el("span.hint", {}, "to"), to, el("label.chip", {}, yearly, "Every year")];
}

/** A row for each entry. One that `inputsOf` cannot read is shown as it is written. */
function entryList(ref, key, none, inputsOf, newEntries) {
  const entries = asEntries(ref.binding(key));
  const change = (list) => writer(entries, true)(list.length ? list : null);
  const rows = (entries.value ?? []).map((_, n) => {
    const name = `${key} ${n + 1}`;
    const inputs =
      inputsOf(entries.at(n), name) ??
      cell(entries.at(n), { type: "line", label: title(name), emitsOnInput: false, redraws: true });
    return el(
      "li.cells",
      {},
      el("div.cells.entry", {}, inputs),
      iconButton("close", `Remove ${name}`, () => change(entries.value.toSpliced(n, 1)), {
        "data-focus": `${ref.id} ${name}`,
      }),
    );
  });
  const adds = Object.entries(newEntries).map(([label, entry]) =>
    smallButton(ref.id, "add", label, () => change([...(entries.value ?? []), entry])),
  );
  return el(
    "div.field.wide",
    { "data-key": key },
    el("div.head", {}, title(key), !rows.length && el("span.value", {}, none), el("span.grow"), adds),
    el("ul.rows", {}, rows),
  );
}

function readDays(entries) {
  const words = entries.join(" ").toLowerCase().replace(TO_OR_DASH, "-").split(/\s+/);
  return words.flatMap((word) => {
    const [first, last = first] = (DAY_GROUPS[word] ?? word).split("-").map((name) => DAYS.indexOf(name.slice(0, 3)));
    return first < 0 || last < 0 ? [] : [...DAYS, ...DAYS].slice(first, last + (last < first ? 8 : 1));
  });
}

function daysField(ref) {
  const entries = asEntries(ref.binding("days"));
  const [chosen, write] = [entries.value ? readDays(entries.value) : DAYS, writer(entries)];
  function onchange() {
    const days = DAYS.filter((_, n) => boxes[n].checked);
    write(days.length === DAYS.length && !entries.fallback ? null : days);
  }
  const boxes = DAYS.map((day) => el("input.unseen", { type: "checkbox", checked: chosen.includes(day), onchange }));
  return el(
    "div.field.wide",
    { "data-key": "days" },
    el("div.head", {}, "Days"),
    el(
      "div.chips.days",
      { role: "group", "aria-label": "Days" },
      DAYS.map((day, n) => el("label.chip", {}, boxes[n], title(day))),
    ),
  );
}

export function calendarFold(ref) {
  const now = new Date();
  const today = `${twoDigits(now.getMonth() + 1)}-${twoDigits(now.getDate())}`;
  return fold(
    ref,
    "Hours and dates",
    ["hours", "days", "dates"],
    entryList(ref, "hours", "All day", hoursInputs, { "By the sun": "sunset-23:00", "Add hours": "09:00-17:00" }),
    keyField(ref, "latitude", { type: "float", description: 'For hours such as "sunset-23:00".' }),
    keyField(ref, "longitude", { type: "float" }),
    daysField(ref),
    entryList(ref, "dates", "All year", datesInputs, { "Add dates": today }),
  );
}
