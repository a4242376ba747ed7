// What every editor has for its draft: its state in words, Undo, Redo and Discard.

import { $, el, iconButton, setText } from "./dom.js";
import { choose, guardLeaving, toast } from "./messages.js";

function stateOf({ isSaving, isStale, isDirty, isKept, theirs }) {
  if (isSaving) return "Saving…";
  if (isStale) return theirs.isGone ? "File deleted" : "Changed elsewhere";
  if (isDirty) return isKept ? "Unsaved edits" : "Unsaved, and lost on reload";
  return theirs ? "Saved" : "";
}

async function discard(draft) {
  if (!draft.isStale) return draft.isDirty && draft.revert();
  const text = `${draft.name} was ${draft.theirs.isGone ? "deleted" : "changed elsewhere"}. What you see here will be gone for good.`;
  if (await choose("Discard this version?", text, { yes: "Discard" })) await draft.reload().catch(({ message }) => toast(message, "bad"));
}

/** `status` is the paragraph for the state, and the buttons go before it. `view` is the one that the editor is in. */
export function draftBar(draft, status, view) {
  const undo = iconButton("undo", "Undo", () => draft.undo());
  const redo = iconButton("redo", "Redo", () => draft.redo());
  const revert = iconButton("close", "Discard the edits", () => discard(draft));
  status.before(el("div.steps", {}, undo, redo, revert));

  function show() {
    const isUnsaved = draft.isDirty || draft.isStale;
    setText(status, stateOf(draft));
    for (const node of [status, $(`nav [href='#${view}']`)]) node.classList.toggle("dirty", isUnsaved);
    undo.ariaDisabled = String(!draft.canUndo);
    redo.ariaDisabled = String(!draft.canRedo);
    revert.ariaDisabled = String(!isUnsaved);
  }

  addEventListener("keydown", (event) => {
    const isOurs = document.body.dataset.view === view && !event.target.closest("input, textarea, dialog, #board");
    if (!isOurs || !(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z") return;
    event.preventDefault();
    if (event.shiftKey) draft.redo();
    else draft.undo();
  });
  draft.addEventListener("change", show);
  guardLeaving(() => draft.isDirty && !draft.isKept);
  show();
}
