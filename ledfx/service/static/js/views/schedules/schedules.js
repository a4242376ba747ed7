// The editor of rules by weekday and time, and the clock that they go by.

import { $, refill, setMessage, setText } from "../../core/dom.js";
import { state, watch } from "../../core/state.js";
import { DAYS } from "../../core/time.js";
import { draftBar } from "../../drafts/draft-bar.js";
import { clearProblems, goTo, inPlainWords, markProblem } from "../../widgets/errors.js";
import { problemsOf, ruleCard } from "./rule.js";
import { rulesDraft as draft, saveRules } from "./rules-draft.js";

const [list, problem] = [$("#rules"), $("#rules-problem")];

const problems = () =>
  draft.value.flatMap((rule, place) => problemsOf(rule).map((text) => `schedule ${place + 1}: ${text}`));

function check() {
  clearProblems(list);
  setMessage(problem, null);
  for (const message of problems()) markProblem(list, message);
}

function render() {
  refill(list, draft.value.map(ruleCard), $("#add-rule"));
  check();
}

function refuse(message) {
  clearProblems(list);
  const node = markProblem(list, message);
  for (const other of problems()) if (other !== message) markProblem(list, other);
  setMessage(problem, `Not saved. ${node ? "See the note in red." : inPlainWords(message)}`);
  goTo(node ?? problem);
}

function save() {
  const [first] = problems();
  return first ? refuse(first) : saveRules().then(check, ({ message }) => refuse(message));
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

watch(["catalog", "files"], render);
watch(["link"], ({ link }) => link === "live" && check());
watch(["status", "link"], ({ status, link }) =>
  setText($("#machine-time"), link === "live" ? clockText(status) : "Rules go by the board's clock."),
);
