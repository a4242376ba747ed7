// An error goes beside the input that it is about, in the words of the page.
//
// The service names the way to a fault, as in "item 2: layer 1: zone: unknown key or tag 'Q9'". Each row and field
// has its step of that way as `data-key`. An effect's setting has `params.NAME`.

import { el, newId } from "../core/dom.js";

const STEP = /^(effect \w+: )?('[^']*'|[^:=]+?)(?: = .*?)?: /s;
const WORDINGS = [
  [/^it has no items.*/, "add an item first"],
  [/^expected a tag, a list of keys.*/, "name at least one key, such as W"],
  [/(^|: )unknown key or tag/, "$1this board has no key or tag"],
  [/^(.*): there is no such file.*/, "$1 is not in Files"],
  [/; skip_missing = true leaves out/, "; Skip missing keys, under Keys, leaves out"],
  [/^it is empty; leave the key out.*/, "choose at least one"],
  [/; leave hours out for/, "; remove the row for"],
  [/^it has nothing to show.*/, "choose a source"],
  [/^\w+ = .*?: (?=expected)/, ""],
  [/^expected from/, "use a time from"],
  [/^expected/, "use"],
];

export function inPlainWords(message) {
  const text = WORDINGS.reduce((so, [pattern, words]) => so.replace(pattern, words), message);
  const startsWithName = /^\S+\.\w/.test(text);
  return `${startsWithName ? text : text.replace(/^./, (first) => first.toUpperCase())}${/[.?]$/.test(text) ? "" : "."}`;
}

/** For a field that shows the error of its own change, and so needs no way to it. */
export function withoutWay(message, key) {
  const [step, , name] = message.match(STEP) ?? [];
  return step && name === key?.replace("params.", "") ? message.slice(step.length) : message;
}

function childAt(node, key) {
  const isOwn = (one) => one.parentNode.closest("[data-key]") === node.closest("[data-key]");
  return [...node.querySelectorAll("[data-key]")].findLast((one) => one.dataset.key === key && isOwn(one));
}

/** The innermost row or field that the message names, with the rest of the message. A closed row gets a `reveal` event. */
function locate(node, message) {
  const [step, isSetting, name] = message.match(STEP) ?? [];
  const key = isSetting ? `params.${name}` : name;
  if (step && !childAt(node, key)) node.dispatchEvent(new Event("reveal"));
  const child = step && childAt(node, key);
  return child ? locate(child, message.slice(step.length)) : [node, message];
}

/** Shows the message inside `root`, and returns the row or field, or undefined if it is about none of them. */
export function markProblem(root, message) {
  const [node, rest] = locate(root, message);
  if (node === root) return undefined;
  for (let fold = node.closest("details"); fold; fold = fold.parentNode.closest("details")) fold.open = true;
  if (node.querySelector(":scope > .problem:not([hidden])")) return node; // the field has said so itself
  const id = newId();
  const note = el("p.problem.marked", { id, role: "alert" }, inPlainWords(rest));
  const line = node.closest("div.line:not(.field)") ?? node.querySelector(":scope > .line");
  if (line) line.after(note);
  else node.append(note);
  if (!node.matches("li.card, .group, .changing")) {
    for (const input of inputsOf(node)) input.setAttribute("aria-errormessage", id);
    for (const input of inputsOf(node)) input.ariaInvalid = "true";
  }
  return node;
}

export function clearProblems(root) {
  for (const note of root.querySelectorAll(".marked")) note.remove();
  for (const input of root.querySelectorAll("[aria-errormessage]")) {
    input.removeAttribute("aria-errormessage");
    input.ariaInvalid = null;
  }
}

/** Brings a marked row or field into sight. */
export function goTo(node) {
  inputsOf(node)[0]?.focus({ preventScroll: true });
  node.scrollIntoView({ block: "center" });
}

const inputsOf = (node) => (node.matches("input") ? [node] : [...node.querySelectorAll("input, select, textarea")]);
