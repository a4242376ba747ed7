// A dialog that asks for the name of a file.

import { el, setMessage } from "../core/dom.js";
import { foldCase } from "../core/format.js";
import { refreshFiles, state } from "../core/state.js";
import { errorText } from "./errors.js";
import { dialog } from "./messages.js";

const fileLike = (name) => state.files.find((file) => foldCase(file.name) === foldCase(name));

/**
 * Asks for a name until `save(name, replaces)` takes one, and returns the file's name. What was typed stays if it is refused.
 * `validate(stem)` may give a reason against a name. With a `verb` for its button, it never offers to replace a file.
 */
export async function saveByName({ heading, about, suffix, suggestion, validate, save, verb }) {
  const saved = await dialog(heading, (close) => {
    const stem = () => input.value.trim().replace(new RegExp(`\\${suffix}$`, "i"), "");
    const taken = () => (verb ? undefined : fileLike(stem() + suffix));
    function review() {
      button.textContent = taken() ? "Replace" : (verb ?? "Save");
      setMessage(problem, null);
      setMessage(warning, taken() && `${taken().name} is there already.`);
    }
    async function onsubmit(event) {
      event.preventDefault();
      const name = taken()?.name ?? stem() + suffix;
      try {
        const reason = stem() ? validate(stem(), taken()) : "Type a name.";
        if (reason) throw new Error(reason);
        await save(name, Boolean(taken()));
        close(name);
      } catch (error) {
        setMessage(problem, errorText(error));
      }
    }
    const input = el("input", {
      "aria-label": "Name",
      value: suggestion,
      maxlength: Math.max(60, suggestion?.length ?? 0),
      autofocus: true,
      autocomplete: "off",
      oninput: review,
    });
    const [problem, warning, button] = [
      el("p.problem", { role: "alert" }),
      el("p.hint"),
      el("button.primary", { type: "submit" }),
    ];
    const cancel = el("button", { onclick: () => close() }, "Cancel");
    input.addEventListener("focus", () => input.select(), { once: true });
    review();
    return [
      el(
        "form.naming",
        { onsubmit },
        el("p", {}, about),
        input,
        warning,
        problem,
        el("div.row.answers", {}, cancel, button),
      ),
    ];
  });
  if (saved) await refreshFiles();
  return saved;
}
