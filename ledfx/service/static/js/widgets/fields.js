// A setting as a labelled input, with its help, its error and a way back to its default.

import { el, fill, iconButton, newId, setMessage } from "../core/dom.js";
import { plainText, settingTitle, toPercent } from "../core/format.js";
import { reasonText } from "./errors.js";
import { WIDGETS } from "./inputs.js";

// A value that no plain input can show, such as keyframes.
function isUnsupported(value, type) {
  const isColorList = (type === "palette" || type === "color") && Array.isArray(value);
  return value != null && typeof value === "object" && !isColorList;
}

function rangeProblem({ min, max, isFraction }, value) {
  if (typeof value !== "number" || min == null || max == null || (min <= value && value <= max)) return null;
  return isFraction
    ? `Use a number from ${toPercent(min)} to ${toPercent(max)}.`
    : `Use a number from ${min} to ${max}.`;
}

/**
 * `setting` is as in the catalog, with a `label`, and the `key` by which an error finds it. With `isFraction`, a number is
 * shown in percent; with `emitsOnInput`, each typed character is a change, and in a text also while `emitsEachLetter()`.
 * A value of null or undefined stands for the default.
 * If `onChange` is refused, the reason shows under the input and what was typed stays. If it gets no answer, the input
 * goes back to what it was last shown, and offers to try again.
 */
export function field(setting, value, onChange) {
  const { label, type, description } = setting;
  const [id, helpId] = [newId(), newId()];
  const node = el(`div.field.${type}`, { "data-key": setting.key });
  const widget = (WIDGETS[type] ?? WIDGETS.text)(setting, id, emit);
  const problem = el("p.problem", { role: "alert", hidden: true });
  const reset = iconButton("undo", `Reset ${label}`, () => {
    show(null);
    emit(null);
    node.querySelector("input, select, textarea").focus();
  });
  let shown, confirmed, isReadOnly;

  async function emit(changed) {
    shown = JSON.stringify(changed);
    reset.hidden = changed === null;
    try {
      await onChange(changed);
      setMessage(problem, rangeProblem(setting, changed));
    } catch (error) {
      if (error.status === 0) offerRetry(changed);
      else setMessage(problem, reasonText(error));
    }
    if (!problem.hidden) problem.scrollIntoView({ block: "nearest" });
  }

  function offerRetry(changed) {
    const onclick = () => {
      display(changed);
      emit(changed);
    };
    display(confirmed);
    setMessage(problem, "Not changed, as the service did not answer. ");
    problem.append(el("button.small", { onclick }, "Try again"));
  }

  function show(given = null) {
    confirmed = given;
    display(given);
  }

  function display(given) {
    if (shown === JSON.stringify(given)) return;
    shown = JSON.stringify(given);
    reset.hidden = given === null;
    setMessage(problem, rangeProblem(setting, given));
    const actual = given ?? setting.default ?? null;
    const wasReadOnly = isReadOnly;
    isReadOnly = isUnsupported(actual, type);
    if (isReadOnly !== wasReadOnly) layOut(isReadOnly, actual);
    if (!isReadOnly) widget.show(actual);
  }

  function layOut(readOnly, actual) {
    fill(
      node,
      el("div.head", {}, el("label", { for: id }, label), reset, el("span.grow"), !readOnly && widget.beside),
      readOnly ? el("p.kept", {}, actual.keyframes ? "Keyframes, kept as written" : "Kept as written") : widget.below,
      description && el("p.hint", { id: helpId }, plainText(description)),
      problem,
    );
    if (description) node.querySelector(`#${id}`)?.setAttribute("aria-describedby", helpId);
  }

  show(value);
  return { node, show };
}

/** The settings of an effect, as pairs of name and setting. Palettes are wide, so they come last. */
export function settingsOf(effect) {
  const settings = Object.entries(effect.params).map(([name, setting]) => [
    name,
    { ...setting, key: `params ${name}`, label: settingTitle(name) },
  ]);
  return settings.sort(([, one], [, other]) => (one.type === "palette") - (other.type === "palette"));
}
