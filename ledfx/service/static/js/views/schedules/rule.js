// The card of one rule, and what can be wrong with it.

import { el, iconButton } from "../../core/dom.js";
import { title, toPercent } from "../../core/format.js";
import { put } from "../../core/json.js";
import { fileNamed, missingFiles, missingText } from "../../core/references.js";
import { effectNamed } from "../../core/state.js";
import { DAYS } from "../../core/time.js";
import { paramFields } from "../../drafts/draft-fields.js";
import { optionalSourceMenu } from "../../widgets/source-menu.js";
import { datesField, editHandler, labelled, parseSunTime, sunFields, timeInputs } from "./rule-time.js";
import { rulesDraft as draft } from "./rules-draft.js";

// Some effects are quick by default, to be seen in the gallery. At a time of day they are meant otherwise.
const SCHEDULED_PARAMS = { sunrise: { rise_s: 1200, sets: false } };

const unfolded = new Set();

/** What is wrong with a rule, in the form of the API's errors. */
export function errorsOf({ at, days, latitude, longitude, source, power, brightness }, place) {
  const error = (reason, ...keys) => ({ reason, path: ["schedules", place, ...keys] });
  const doesNothing = source == null && power == null && brightness == null;
  return [
    !at && error("choose a time", "at"),
    parseSunTime(at) && latitude == null && error("say where the board is, such as 51.5", "latitude"),
    parseSunTime(at) && longitude == null && error("say where the board is; west is below 0", "longitude"),
    !days.length && error("choose at least one day", "days"),
    (brightness < 0 || brightness > 1) && error("use a number from 0 to 100", "brightness"),
    doesNothing && error("this rule does nothing yet; choose what to play, the power or a brightness"),
  ].filter(Boolean);
}

function dayChip(rule, day) {
  const onchange = editHandler(
    ({ checked }) => (rule.days = DAYS.filter((one) => (one === day ? checked : rule.days.includes(one)))),
  );
  return el(
    "label.chip",
    {},
    el("input.unseen", { type: "checkbox", checked: rule.days.includes(day), onchange }),
    title(day),
  );
}

function playsMenu(rule, place) {
  const onchange = (source) =>
    draft.edit(() => {
      put(rule, "source", source);
      put(rule, "params", structuredClone(SCHEDULED_PARAMS[source]));
      unfolded.add(place);
    });
  return optionalSourceMenu({ onchange, "data-focus": `${place} plays` }, rule.source, "No change");
}

function settings(rule, place) {
  const fields = rule.source ? paramFields(draft, effectNamed(rule.source), rule) : [];
  const ontoggle = ({ target }) => unfolded[target.open ? "add" : "delete"](place);
  return (
    fields.length > 0 &&
    el("details", { open: unfolded.has(place), ontoggle }, el("summary", {}, "Settings"), el("div.fields", {}, fields))
  );
}

/** A show may be named without its suffix. */
function missingNote({ source, params = {} }) {
  const file = source && !effectNamed(source) && (fileNamed(source) ?? fileNamed(`${source}.toml`));
  if (file === undefined && source) return `${source} is not in Files, so this rule leaves what plays as it is.`;
  const text = missingText([...(file?.missing ?? []), ...missingFiles(params)]);
  return text && `${text}.`;
}

export function ruleCard(rule, place) {
  const setPower = editHandler(({ value }) => put(rule, "power", JSON.parse(value)));
  const setBrightness = editHandler(({ value }) => put(rule, "brightness", value === "" ? null : value / 100));
  const powers = [
    [null, "No change"],
    [true, "On"],
    [false, "Off"],
  ].map(([value, text]) => el("option", { value: String(value), selected: value === (rule.power ?? null) }, text));
  const brightness = rule.brightness == null ? "" : toPercent(rule.brightness);
  return el(
    "li.card.rule",
    { "aria-label": `Rule ${place + 1}`, "data-key": `schedules ${place}` },
    el(
      "div.row.line",
      {},
      timeInputs(rule, place),
      el("span.grow"),
      iconButton("delete", `Remove rule ${place + 1}`, () => draft.edit((rules) => rules.splice(place, 1)), {
        "data-focus": `${place} remove`,
      }),
    ),
    missingNote(rule) && el("p.missing", { role: "status" }, missingNote(rule)),
    sunFields(rule),
    el(
      "div.field",
      { "data-key": "days" },
      el(
        "div.chips.days",
        { role: "group", "aria-label": "Days" },
        DAYS.map((day) => dayChip(rule, day)),
      ),
    ),
    datesField(rule),
    el(
      "div.outcomes",
      {},
      labelled("source", "Play", playsMenu(rule, place)),
      labelled("power", "Power", el("select", { onchange: setPower }, powers)),
      labelled(
        "brightness",
        "Brightness, %",
        el("input", {
          type: "number",
          min: 0,
          max: 100,
          placeholder: "No change",
          value: brightness,
          oninput: setBrightness,
        }),
      ),
    ),
    settings(rule, place),
  );
}
