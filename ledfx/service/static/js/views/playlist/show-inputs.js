// The building blocks of the playlist editor's forms. Each input has a binding, and updates when its value changes.

import { el, icon, newId, setText } from "../../core/dom.js";
import { title } from "../../core/format.js";
import { session } from "../../core/storage.js";
import { field } from "../../widgets/fields.js";
import { WIDGETS } from "../../widgets/inputs.js";
import { draft } from "./show-draft.js";

const opened = new Set(session.get("open-parts"));

/** Whether a row or a fold is open. This survives a reload. */
export const isOpen = (id) => opened.has(id);

export function setOpen(id, wanted) {
  opened[wanted ? "add" : "delete"](id);
  session.set("open-parts", [...opened]);
}

draft.addEventListener("change", ({ detail: reason }) => {
  if (reason === "opened") for (const id of opened) setOpen(id, false);
});

/** Makes an edit that adds an item, a layer, a mask or a preset, and scrolls to the new row. */
export function addPart(change) {
  const rows = () => [...document.querySelectorAll("#playlist-view .part")];
  const before = new Set(rows().map((row) => row.dataset.id));
  draft.edit(change);
  const added = rows().findLast((row) => !before.has(row.dataset.id));
  added?.scrollIntoView({ block: isOpen(added.dataset.id) ? "start" : "nearest" });
}

/** Calls `show` now, and after each edit that does not draw the editor again. */
export function refreshable(node, show) {
  node.classList.add("follows");
  node.addEventListener("refresh", show);
  show();
  return node;
}

export function refresh(root) {
  for (const node of root.querySelectorAll(".follows")) node.dispatchEvent(new Event("refresh"));
}

/** A function that writes to the binding. If it `redraws`, other inputs come or go with the value. */
export function writer(binding, redraws = false) {
  const gesture = redraws ? undefined : Symbol();
  return (value) => draft.edit(() => binding.set(value), gesture);
}

/** As `writer`, for one drag, which is one step of Undo however long it takes. */
export function dragWriter(binding) {
  const gesture = { isDrag: true };
  return (value) => draft.edit(() => binding.set(value), gesture);
}

/** Connects the `{ node, show }` that `build(emit)` returns to a binding. What is being typed there is left alone. */
function bind(binding, { redraws }, get, build) {
  const write = writer(binding, redraws);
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
  return refreshable(node, () => {
    const now = JSON.stringify(get() ?? null);
    if (now !== shown && !isWriting) show(get() ?? null);
    shown = now;
  });
}

/** `setting` is as for `field`. */
export function boundField(binding, setting) {
  const whole = {
    label: title(setting.key),
    emitsOnInput: true,
    ...setting,
    default: binding.fallback ?? setting.default,
  };
  return bind(binding, setting, binding.get, (emit) => field(whole, binding.get(), emit));
}

export const keyField = (ref, key, setting) => boundField(ref.binding(key), { key, ...setting });

/** An input in a row of several, with no label in sight. It cannot be left empty unless it `isOptional`. */
export function cell(binding, setting) {
  return bind(
    binding,
    setting,
    () => binding.value,
    (emit) => {
      const take = (value) => (value !== null || setting.isOptional) && emit(value);
      const { beside, below, show } = WIDGETS[setting.type]({ emitsOnInput: true, ...setting }, newId(), take);
      const node = el(`span.cell.${setting.type}`, {}, beside ?? below);
      node.querySelector("input, select").setAttribute("aria-label", setting.label);
      return { node, show };
    },
  );
}

/** The fields of a table inside a part, such as its `crop`. */
export const group = (key, ...children) => el("div.fields.group", { "data-key": key }, children);

export const smallButton = (id, symbol, text, onclick) =>
  el("button.small", { "data-focus": `${id} ${text}`, onclick }, icon(symbol), text);

/** A collapsible group of fields. While closed, it names those of its `keys` that are set. */
export function fold(ref, heading, keys, ...children) {
  const id = `${ref.id} ${heading}`;
  const about = el("small");
  refreshable(about, () =>
    setText(
      about,
      keys
        .filter((key) => key in ref.resolved)
        .join(", ")
        .replaceAll("_", " "),
    ),
  );
  // The click comes at once, and the toggle only later, when an edit may have drawn the fold again.
  const summary = el(
    "summary",
    { "data-focus": id, onclick: () => setOpen(id, !node.open) },
    el("span", {}, heading),
    about,
  );
  const ontoggle = () => node.isConnected && setOpen(id, node.open);
  const node = el("details.fold", { open: isOpen(id), ontoggle }, summary, el("div.fields", {}, children));
  return node;
}
