// Shows an API error beside the input that it is about.
//
// An error has a `path`, such as ["item", 1, "params", "speed"]. Each row and field has one or two steps of such a path
// as its `data-key`, with a space between them: "item 1", "params speed".

import { el, newId } from "../core/dom.js";
import { foldCase, sentence } from "../core/format.js";

/** For the errors whose own advice is about editing a file. */
const TEXTS = {
  no_items: "Add an item first.",
  no_source: "Choose a source.",
  empty: "Choose at least one.",
  empty_hours: "It ends as it begins. For the whole day, remove the row.",
};
const SKIP_MISSING_HINT = "That is Skip missing keys, under Keys.";

/** The whole message, for an error that is shown on its own. */
export const errorText = (error) => (error.code === "no_items" ? TEXTS.no_items : sentence(error.message));

/** The message without its place, for an error that is shown beside its input. */
export function reasonText({ code, path, reason, message }) {
  const text = TEXTS[code] ?? sentence(reason ?? message);
  return code === "unknown_key" && path.includes("scheme") ? `${text} ${SKIP_MISSING_HINT}` : text;
}

/** The child of `node` that the path starts with, and the rest of the path. */
function step(node, path) {
  const isChild = (one) => one.parentNode.closest("[data-key]") === node.closest("[data-key]");
  const children = [...node.querySelectorAll("[data-key]")].filter(isChild);
  for (const length of [2, 1]) {
    const key = foldCase(path.slice(0, length).join(" "));
    const child = children.findLast((one) => foldCase(one.dataset.key) === key);
    if (child) return [child, path.slice(length)];
  }
  return undefined;
}

/** The innermost row or field on the path, and the rest of the path. A closed row opens on the event `reveal`. */
function locate(node, path) {
  if (!path.length) return [node, path];
  if (!step(node, path)) node.dispatchEvent(new Event("reveal"));
  const next = step(node, path);
  return next ? locate(...next) : [node, path];
}

/** Shows the error inside `root`. Returns its row or field, or undefined if it has none. */
export function markError(root, error) {
  const [node, rest] = locate(root, error.path ?? []);
  if (node === root) return undefined;
  for (let fold = node.closest("details"); fold; fold = fold.parentNode.closest("details")) fold.open = true;
  if (node.querySelector(":scope > .problem:not([hidden])")) return node; // it shows an error already
  const id = newId();
  const isContainer = node.matches("li.card, .group, .changing, .inner-show");
  const text = isContainer && rest.length ? errorText(error) : reasonText(error);
  const note = el("p.problem.marked", { id, role: "alert" }, text);
  const line = node.closest("div.line:not(.field)") ?? node.querySelector(":scope > .line");
  if (line) line.after(note);
  else node.append(note);
  for (const input of isContainer ? [] : inputsOf(node)) {
    input.setAttribute("aria-errormessage", id);
    input.ariaInvalid = "true";
  }
  return node;
}

export function clearErrors(root) {
  for (const note of root.querySelectorAll(".marked")) note.remove();
  for (const input of root.querySelectorAll("[aria-errormessage]")) {
    input.removeAttribute("aria-errormessage");
    input.ariaInvalid = null;
  }
}

/** Scrolls to a row or field, and focuses its first input. */
export function goTo(node) {
  inputsOf(node)[0]?.focus({ preventScroll: true });
  node.scrollIntoView({ block: "center" });
}

const inputsOf = (node) => (node.matches("input") ? [node] : [...node.querySelectorAll("input, select, textarea")]);
