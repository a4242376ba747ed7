// The editor of rules by weekday and time, and the clock that they go by.

import { $, refill, setMessage, setText } from "../../core/dom.js";
import { whenIdle } from "../../core/idle.js";
import { state, watch } from "../../core/state.js";
import { DAYS } from "../../core/time.js";
import { draftBar } from "../../drafts/draft-bar.js";
import { clearErrors, errorText, goTo, markError } from "../../widgets/errors.js";
import { errorsOf, ruleCard } from "./rule.js";
import { rulesDraft as draft, saveRules } from "./rules-draft.js";

const [list, problem] = [$("#rules"), $("#rules-problem")];

const findErrors = () => draft.value.flatMap(errorsOf);

function check() {
  clearErrors(list);
  setMessage(problem, null);
  for (const error of findErrors()) markError(list, error);
}

function render() {
  refill(list, draft.value.map(ruleCard), $("#add-rule"));
  check();
}

function showNotSaved(error) {
  check();
  const node = markError(list, error);
  setMessage(problem, `Not saved. ${node ? "See the note in red." : errorText(error)}`);
  goTo(node ?? problem);
}

function save() {
  const [first] = findErrors();
  return first ? showNotSaved(first) : saveRules().then(check, showNotSaved);
}

function clockText({ local_time: time, time_zone: zone }) {
  const wall = new Date(`${time.slice(0, 19)}Z`);
  const shown = wall.toLocaleString(undefined, {
    timeZone: "UTC",
    weekday: "long",
    hour: "numeric",
    minute: "2-digit",
  });
  const isElsewhere = wall - new Date(time) !== -60_000 * new Date().getTimezoneOffset();
  return `Rules go by the board's clock, where it is ${shown} (${zone}).${isElsewhere ? " This device is in another time zone." : ""}`;
}

$("#add-rule").addEventListener("click", () => {
  draft.edit((rules) => rules.push({ at: "07:00", days: DAYS, power: true }));
  $("#rules li:last-child input")?.focus();
});
$("#save-rules").addEventListener("click", save);
draft.addEventListener("change", ({ detail: reason }) => {
  if (reason === "input") check();
  else if (reason !== "state" && state.files) render();
});
draftBar(draft, $("#rules-state"), "schedules");

watch(["catalog", "files"], whenIdle(list, render));
watch(["link"], ({ link }) => link === "live" && check());
watch(["status", "link"], ({ status, link }) =>
  setText($("#machine-time"), link === "live" ? clockText(status) : "Rules go by the board's clock."),
);
