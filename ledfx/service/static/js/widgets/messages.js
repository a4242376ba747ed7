// Toasts and dialogs.

import { $, el, iconButton, newId } from "../core/dom.js";
import { errorText } from "./errors.js";

const BRIEF_MS = 4000;
const MAX_TOASTS = 3;

/** A toast that stays until it is closed or the returned element is removed. */
export function toast(text, tone = "plain") {
  const toasts = $("#toasts");
  const node = el(
    `div.toast.${tone}`,
    {},
    el("p", {}, text),
    iconButton("close", "Dismiss", () => node.remove()),
  );
  for (const old of [...toasts.children]) if (old.textContent === text) old.remove();
  if (toasts.children.length >= MAX_TOASTS) toasts.firstChild.remove();
  toasts.append(node);
  return node;
}

/** It stays until it is dismissed, or until the next change succeeds. */
export function errorToast(error) {
  const node = toast(errorText(error), "bad");
  addEventListener("api-changed", () => node.remove(), { once: true });
  return node;
}

export function briefToast(text) {
  const node = toast(text);
  setTimeout(() => node.remove(), BRIEF_MS);
}

/** A modal dialog. `build` gets the function that closes it with an answer; Escape answers undefined. */
export function dialog(heading, build) {
  return new Promise((resolve) => {
    const [id, opener] = [newId(), document.activeElement];
    const node = el("dialog", { "aria-labelledby": id, onclose: () => close() });
    function close(answer) {
      node.remove();
      opener.focus({ preventScroll: true });
      resolve(answer);
    }
    node.append(el("h2", { id }, heading), ...build(close));
    document.body.append(node);
    node.showModal();
  });
}

/** `choices` maps answers to their buttons' labels. Cancel has the focus, so that Enter destroys nothing. */
export function confirmDialog(heading, text, choices) {
  return dialog(heading, (close) => [
    el("p", {}, text),
    el(
      "div.row.answers",
      {},
      el("button", { autofocus: true, onclick: () => close() }, "Cancel"),
      Object.entries(choices).map(([answer, label], place, all) =>
        el(place === all.length - 1 ? "button.primary" : "button", { onclick: () => close(answer) }, label),
      ),
    ),
  ]);
}

/** The browser asks before it leaves the page while `hasEdits()`. */
export function warnBeforeUnload(hasEdits) {
  addEventListener("beforeunload", (event) => hasEdits() && event.preventDefault());
}
