// An input for each type of setting. Each takes the setting's description, the `id` that its label points to and the
// function that takes a new value. It returns the nodes to put `beside` and `below` the label, and `show(value)`.

import { el, fill, setSlider } from "../core/dom.js";
import { title, toPercent } from "../core/format.js";
import { state } from "../core/state.js";
import { stopReader } from "./colors.js";
import { font } from "./font.js";
import { palette } from "./palette.js";

const SLIDER_STEPS = 100;

// A range such as 0 to 20 around a default of 1 is bent, so that the default lies near the slider's middle.
function sliderScale({ type, min, max, default: fallback }) {
  if (type === "int" && max - min <= SLIDER_STEPS) {
    return { steps: max - min, valueAt: (step) => min + step, stepOf: (value) => value - min };
  }
  const share = ((fallback ?? max) - min) / (max - min);
  const power = share >= 0.25 ? 1 : share > 0 ? Math.min(6, Math.log2(1 / share)) : max > 10 ? 3 : 1;
  const rounded = (value) => (type === "int" || value >= 100 ? Math.round(value) : +value.toPrecision(2));
  return {
    steps: SLIDER_STEPS,
    valueAt: (step) => Math.max(min, Math.min(max, rounded(min + (max - min) * (step / SLIDER_STEPS) ** power))),
    stepOf: (value) => SLIDER_STEPS * Math.max(0, (value - min) / (max - min)) ** (1 / power),
  };
}

function number(setting, id, emit) {
  if (setting.isFraction) return share(setting, id, emit);
  const { type, min, max, label, emitsOnInput } = setting;
  const box = el("input.number", { type: "number", min, max, step: type === "int" ? 1 : "any", placeholder: "none" });
  const scale = min != null && max != null ? sliderScale(setting) : null;
  const slider = scale && el("input", { id, type: "range", min: 0, max: scale.steps });
  if (slider) box.setAttribute("aria-label", `${label}, as a number`);
  else box.id = id;

  function show(value, step) {
    box.value = value ?? "";
    showOnSlider(value, step);
  }
  function showOnSlider(value, step = scale?.stepOf(value ?? min)) {
    if (!slider) return;
    setSlider(slider, step);
    slider.setAttribute("aria-valuetext", value ?? "none");
  }
  box.addEventListener(emitsOnInput ? "input" : "change", () => {
    const value = box.value === "" ? null : box.valueAsNumber;
    showOnSlider(value);
    emit(value);
  });
  if (slider) {
    slider.addEventListener("input", () => {
      const value = scale.valueAt(slider.valueAsNumber);
      show(value, slider.value);
      emit(value);
    });
  }
  return { beside: box, below: slider, show };
}

function share({ min, max, default: fallback, ...setting }, id, emit) {
  const scaled = {
    ...setting,
    isFraction: false,
    min: toPercent(min),
    max: toPercent(max),
    default: toPercent(fallback),
  };
  const { beside, below, show } = number(scaled, id, (value) =>
    emit(value === null ? null : +(value / 100).toPrecision(12)),
  );
  return {
    beside: [beside, el("span.value", {}, "%")],
    below,
    show: (value) => show(value === null ? null : toPercent(value)),
  };
}

function bool(_, id, emit) {
  const input = el("input", { id, type: "checkbox", role: "switch", onchange: () => emit(input.checked) });
  return { beside: input, show: (value) => (input.checked = String(value).toLowerCase() === "true") };
}

/** A value that is none of the `choices` is offered too, so that it is not lost. */
function choice({ choices, labelOf = title }, id, emit) {
  let offered;
  const select = el("select", { id, onchange: () => emit(offered[select.selectedIndex]) });
  function show(value) {
    const place = choices.findIndex((one) => String(one).toLowerCase() === String(value).toLowerCase());
    offered = place < 0 ? [...choices, value] : choices;
    fill(
      select,
      offered.map((one) => el("option", {}, labelOf(one))),
    );
    select.selectedIndex = place < 0 ? choices.length : place;
  }
  return { below: select, show };
}

function path(setting, id, emit) {
  if (/font/i.test(setting.label)) return font(id, emit);
  return choice(
    { choices: [null, ...state.files.map((file) => file.name)], labelOf: (name) => name ?? "None" },
    id,
    emit,
  );
}

function color(_, id, emit) {
  const input = el("input", { id, type: "color", oninput: () => emit(input.value) });
  const read = stopReader((stops) => {
    input.classList.toggle("unknown", !stops);
    if (stops) input.value = stops[0].color;
  });
  return { below: input, show: (value) => read([value ?? "black"]) };
}

function typed(input, { emitsOnInput, emitsEachLetter }, emit) {
  input.addEventListener(emitsOnInput ? "input" : "change", () => emit(input.value));
  input.addEventListener("input", () => emitsEachLetter?.() && emit(input.value));
  return { below: input, show: (value) => (input.value = value ?? "") };
}

function line(setting, id, emit) {
  return typed(
    el("input", { id, placeholder: setting.placeholder, maxlength: 2000, autocomplete: "off" }),
    setting,
    emit,
  );
}

/** Enter ends the typing, as in any field. It starts a new line with Shift, or in a text that has several. */
function text(setting, id, emit) {
  const onkeydown = (event) => {
    if (event.key !== "Enter" || event.shiftKey || event.isComposing || area.value.includes("\n")) return;
    event.preventDefault();
    emit(area.value);
  };
  const area = el("textarea", { id, rows: 1, maxlength: 2000, onkeydown });
  return typed(area, setting, emit);
}

const duration = (setting, id, emit) =>
  line({ ...setting, placeholder: "10s, 2m or 1:30" }, id, (value) => emit(value.trim() || null));

export const WIDGETS = { float: number, int: number, bool, choice, path, color, text, line, duration, palette };
