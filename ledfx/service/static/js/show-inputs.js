// What the playlist editor's forms are made of. Each input is tied to a slot, and follows when another input changes it.

import { el, icon, newId, setText } from "./dom.js";
import { field } from "./fields.js";
import { draft } from "./show-draft.js";
import { forThisTab } from "./storage.js";
import { WIDGETS } from "./widgets.js";
import { title } from "./words.js";

const opened = new Set(forThisTab.get("open-parts"));

/** Of a row or a fold, also after a reload. */
export const isOpen = (id) => opened.has(id);

export function setOpen(id, wanted) {
  opened[wanted ? "add" : "delete"](id);
  forThisTab.set("open-parts", [...opened]);
}

draft.addEventListener("change", ({ detail: what }) => {
  if (what === "opened") for (const id of opened) setOpen(id, false);
});

/** Calls `show` now, and after each edit that does not draw the editor again. */
export function following(node, show) {
  node.classList.add("follows");
  node.addEventListener("refresh", show);
  show();
  return node;
}

export function refresh(root) {
  for (const node of root.querySelectorAll(".follows")) node.dispatchEvent(new Event("refresh"));
}

/** A function that writes to the slot. If it `redraws`, other inputs come or go with the value. */
export function writer(slot, redraws = false) {
  const gesture = redraws ? undefined : Symbol();
  return (value) => draft.edit(() => slot.set(value), gesture);
}

/** Ties what `build(emit)` gives, a `node` and its `show`, to a slot. What is being typed there is left alone. */
function tied(slot, { redraws }, get, build) {
  const write = writer(slot, redraws);
  let isWriting = false;
  const { node, show } = build((value) => {
    isWriting = true;
    try {
      write(value);
    } finally {
      isWriting = false;
    }
  });
  let shown;
  return following(node, () => {
    const now = JSON.stringify(get() ?? null);
    if (now !== shown && !isWriting) show(get() ?? null);
    shown = now;
  });
}

/** `setting` is as for `field`. */
export function slotField(slot, setting) {
  const whole = { label: title(setting.key), isEager: true, ...setting, default: slot.usual ?? setting.default };
  return tied(slot, setting, slot.get, (emit) => field(whole, slot.get(), emit));
}

export const keyField = (spot, key, setting) => slotField(spot.slot(key), { key, ...setting });

/** An input in a row of several, with no label in sight. It cannot be left empty unless it `isOptional`. */
export function cell(slot, setting) {
  return tied(slot, setting, () => slot.value, (emit) => {
    const take = (value) => (value !== null || setting.isOptional) && emit(value);
    const { beside, below, show } = WIDGETS[setting.type]({ isEager: true, ...setting }, newId(), take);
    const node = el(`span.cell.${setting.type}`, {}, beside ?? below);
    node.querySelector("input, select").setAttribute("aria-label", setting.label);
    return { node, show };
  });
}

/** The fields of a table inside a part, such as its `crop`. */
export const group = (key, ...children) => el("div.fields.group", { "data-key": key }, children);

export const smallButton = (id, symbol, text, onclick) => el("button.small", { "data-focus": `${id} ${text}`, onclick }, icon(symbol), text);

/** Fields that are a click away. While closed, it names those of its `keys` that are set. */
export function fold(spot, heading, keys, ...children) {
  const id = `${spot.id} ${heading}`;
  const about = el("small");
  following(about, () => setText(about, keys.filter((key) => key in spot.resolved).join(", ").replaceAll("_", " ")));
  // The click comes at once, and the toggle only later, when an edit may have drawn the fold again.
  const summary = el("summary", { "data-focus": id, onclick: () => setOpen(id, !node.open) }, el("span", {}, heading), about);
  const ontoggle = () => node.isConnected && setOpen(id, node.open);
  const node = el("details.fold", { open: isOpen(id), ontoggle }, summary, el("div.fields", {}, children));
  return node;
}
