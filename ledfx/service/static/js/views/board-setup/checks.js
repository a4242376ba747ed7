// The wiring test and the doctor, with what they say marked on the picture of the board.

import { showMarks } from "../../board/marks.js";
import { request } from "../../core/api.js";
import { $, el, fill, setText } from "../../core/dom.js";
import { plural, sentence } from "../../core/format.js";
import { publish, state, watch } from "../../core/state.js";
import { TAB } from "../../core/storage.js";
import { changeBoard, runInCard } from "./requests.js";

const WIRING_TEST = "wiring test";
const MAX_LISTED = 100;

/** Undefined while no test runs. A test ends on a timeout, or when another notification replaces it. */
const wiringStep = ({ board, status }) =>
  status.notification?.source === WIRING_TEST ? (board.wiring_step ?? undefined) : undefined;

function goToStep(step) {
  return runInCard($("#wiring"), async () => {
    await (step === undefined
      ? changeBoard("DELETE", "board/wiring")
      : changeBoard("PUT", "board/wiring", { step, viewer: TAB }));
    publish("status", await request("GET", "status"));
    $(step === undefined ? "#start-wiring" : "#wiring-next").focus({ preventScroll: true });
  });
}

let steps, stepsFor;

async function readSteps(layout) {
  [stepsFor, steps] = [layout, undefined];
  try {
    const answer = await request("GET", "board/wiring");
    if (stepsFor === layout) steps = answer.steps;
    drawWiring(state);
  } catch {
    stepsFor = undefined;
  }
}

let drawn;

function drawWiring({ layout }) {
  const number = wiringStep(state);
  if (number !== undefined && stepsFor !== layout) readSteps(layout);
  const step = steps?.[number];
  $("#wiring-step").hidden = number === undefined;
  $("#start-wiring").hidden = number !== undefined;
  if (step === drawn) return;
  drawn = step;
  showMarks("expected", step && step.pixels.length < layout.pixels.length ? [{ pixels: step.pixels }] : []);
  setText($("#wiring-count"), step ? `Step ${number + 1} of ${steps.length}` : "");
  setText($("#wiring-text"), step ? `${step.expected}.` : "");
  if (!step) return;
  setText($("#wiring-next"), number + 1 < steps.length ? "Next" : "Finish");
  $("#wiring-back").ariaDisabled = number === 0;
}

$("#start-wiring").addEventListener("click", () => goToStep(0));
$("#wiring-back").addEventListener("click", () => wiringStep(state) > 0 && goToStep(wiringStep(state) - 1));
$("#wiring-next").addEventListener(
  "click",
  () => steps && goToStep(wiringStep(state) + 1 < steps.length ? wiringStep(state) + 1 : undefined),
);
$("#wiring-end").addEventListener("click", () => goToStep(undefined));
watch(["board", "status", "layout"], drawWiring);

// The test covers whatever plays, and no other view has its buttons.
new MutationObserver(([{ oldValue }]) => {
  const hasLeft = oldValue === "boards" && document.body.dataset.view !== "boards";
  if (hasLeft && !$("#wiring-step").hidden) changeBoard("DELETE", "board/wiring");
}).observe(document.body, { attributeFilter: ["data-view"], attributeOldValue: true });

function verdict({ findings, problems, unchecked }, emulated) {
  const found = findings.length + problems.length;
  return [
    found ? `${plural(found, "fault")}.` : "No faults were found.",
    findings.length > MAX_LISTED && `All are marked, and the first ${MAX_LISTED} are listed.`,
    unchecked.length && `These chips cannot test their own LEDs, so use the wiring test: ${unchecked.join(", ")}.`,
    emulated && "The board is emulated, so this says nothing of real hardware.",
  ]
    .filter(Boolean)
    .join(" ");
}

function drawFindings({ board: { doctor, emulated, problem }, layout }) {
  $("#doctor").hidden = !layout.chips.length;
  $("#doctor-report").hidden = !doctor;
  const findings = doctor?.findings ?? [];
  showMarks(
    "fault",
    findings.map(({ pixels }, n) => ({ pixels, label: n < MAX_LISTED && `${n + 1}` })),
  );
  if (!doctor) return;
  setText($("#verdict"), verdict(doctor, emulated && !problem));
  const ofBuses = doctor.buses.flatMap(({ device, error, notes = [] }) =>
    error ? [error] : notes.map((note) => `${device}: ${note}`),
  );
  fill(
    $("#findings"),
    findings.slice(0, MAX_LISTED).map(({ text }, n) => el("li", {}, el("b", {}, `${n + 1}`), sentence(text))),
    [...doctor.problems, ...ofBuses].map((text) => el("li", {}, sentence(text))),
  );
}

$("#run-doctor").addEventListener("click", () => runInCard($("#doctor"), () => changeBoard("POST", "board/doctor")));
$("#clear-findings").addEventListener("click", () =>
  runInCard($("#doctor"), () => changeBoard("DELETE", "board/doctor")),
);
watch(["board", "layout"], drawFindings);
