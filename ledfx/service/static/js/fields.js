// A setting as a labelled input, with its help, its error and a way back to its default.

import { el, fill, iconButton, newId, setMessage } from "./dom.js";
import { WIDGETS } from "./widgets.js";
import { settingTitle } from "./words.js";

// Keyframes and the like, which only the file can express.
function isBeyondWidget(value, type) {
  const isColorList = type === "palette" && Array.isArray(value) && value.every((part) => typeof part === "string");
  return value != null && typeof value === "object" && !isColorList;
}

/**
 * `setting` is as in the catalog, with a `label`. A value of null or undefined stands for its default.
 * If `onChange` is refused, the reason shows under the input and what was typed stays.
 */
export function field(setting, value, onChange) {
  const { label, type, description } = setting;
  const [id, helpId] = [newId(), newId()];
  const node = el(`div.field.${type}`);
  const widget = (WIDGETS[type] ?? WIDGETS.text)(setting, id, emit);
  const problem = el("p.problem", { role: "alert", hidden: true });
  const reset = iconButton("undo", `Reset ${label}`, () => {
    show(null);
    emit(null);
    node.querySelector("input, select").focus();
  });
  let shown, isKept;

  async function emit(changed) {
    shown = JSON.stringify(changed);
    reset.hidden = changed === null;
    try {
      await onChange(changed);
      setMessage(problem, null);
    } catch (error) {
      setMessage(problem, error.message);
    }
  }

  function show(given = null) {
    if (shown === JSON.stringify(given)) return;
    shown = JSON.stringify(given);
    reset.hidden = given === null;
    setMessage(problem, null);
    const actual = given ?? setting.default;
    const wasKept = isKept;
    isKept = isBeyondWidget(actual, type);
    if (isKept !== wasKept) layOut(isKept, actual);
    if (!isKept) widget.show(actual);
  }

  function layOut(kept, actual) {
    fill(node,
      el("div.head", {}, el("label", { for: id }, label), reset, el("span.grow"), !kept && widget.beside),
      kept ? el("p.kept", {}, actual.keyframes ? "Keyframes, kept as written" : "Kept as written") : widget.below,
      description && el("p.hint", { id: helpId }, description.replaceAll("`", "")),
      problem);
    if (description) node.querySelector(`#${id}`)?.setAttribute("aria-describedby", helpId);
  }

  show(value);
  return { node, show };
}

/** The settings of an effect, as pairs of name and setting. Palettes are wide, so they come last. */
export function settingsOf(effect) {
  const settings = Object.entries(effect.params).map(([name, setting]) => [name, { ...setting, label: settingTitle(name) }]);
  return settings.sort(([, one], [, other]) => (one.type === "palette") - (other.type === "palette"));
}
