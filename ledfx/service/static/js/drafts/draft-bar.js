// An editor's status text, and its Undo, Redo and Discard buttons.

import { $, el, iconButton, setText } from "../core/dom.js";
import { confirmDialog, errorToast, warnBeforeUnload } from "../widgets/messages.js";

function stateOf({ isSaving, isStale, isDirty, isStored, remote }) {
  if (isSaving) return "Saving…";
  if (isStale) return remote.isGone ? "File deleted" : "Changed elsewhere";
  if (isDirty) return isStored ? "Unsaved edits" : "Unsaved, and lost on reload";
  return remote ? "Saved" : "";
}

async function discard(draft) {
  if (!draft.isStale) return draft.isDirty && draft.revert();
  const text = `${draft.name} was ${draft.remote.isGone ? "deleted" : "changed elsewhere"}. What you see here will be gone for good.`;
  if (await confirmDialog("Discard this version?", text, { yes: "Discard" })) await draft.reload().catch(errorToast);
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
  warnBeforeUnload(() => draft.isDirty && !draft.isStored);
  show();
}
