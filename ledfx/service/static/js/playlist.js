// The playlist editor's toolbar, and the preview that follows its edits.

import { play } from "./commands.js";
import { labelOf } from "./content.js";
import { $, el, icon, refill, setMessage, setText } from "./dom.js";
import { draft } from "./draft.js";
import { guardLeaving, mention, toast } from "./messages.js";
import { partList } from "./parts.js";
import { pickSource } from "./picker.js";
import { freeName, openShow, pickShow, saveShow } from "./saving.js";
import { showFields } from "./show-fields.js";
import { state, watch } from "./state.js";
import { openView } from "./views.js";

const SETTLE_MS = 200;

const [nameInput, problem] = [$("#show-name"), $("#show-problem")];
let isSaving = false;
let previewTimer;

const isPreviewing = () => state.status?.source === null;

export function addToPlaylist(item) {
  draft.edit(() => draft.show.item.push(item));
  mention(`${labelOf(item)} is now item ${draft.show.item.length} of the playlist.`);
}

export async function editShow(name) {
  try {
    if ((name === draft.file?.name && draft.isDirty) || (await openShow(name))) openView("playlist");
  } catch (error) {
    toast(error.message, "bad");
  }
}

/** Runs `work`, and keeps the reason in sight if it fails. */
async function attempt(work) {
  try {
    await work();
    setMessage(problem, null);
  } catch (error) {
    setMessage(problem, error.message);
  }
}

async function addItem() {
  const item = await pickSource("Add an item");
  if (item) draft.edit(() => draft.show.item.push(item));
}

function render() {
  const add = el("button.add", { "data-focus": "add", onclick: addItem }, icon("add"), "Add an item");
  const { item: items } = draft.show;
  const empty = el("p.empty", {}, "A playlist plays effects and pictures in turn, or in layers.");
  refill($("#items"), [items.length ? partList(items, true) : empty, add], add);
  refill($("#show-options .fields"), showFields(draft.show));
  nameInput.value ||= freeName("playlist");
  showState();
}

function showState() {
  const { isDirty, file, canUndo } = draft;
  setText($("#show-state"), isDirty ? "Unsaved edits" : file ? "Saved" : "");
  $("#show-state").classList.toggle("dirty", isDirty);
  $("nav [href='#playlist']").classList.toggle("dirty", isDirty);
  $("#undo").setAttribute("aria-disabled", !canUndo);
}

async function save() {
  if (isSaving) return;
  isSaving = true;
  try {
    await saveShow(nameInput.value.trim() || freeName("playlist"));
  } finally {
    isSaving = false;
  }
}

async function saveAndPlay() {
  if (draft.isDirty || nameInput.value !== draft.file?.name) await save();
  if (draft.file) await play({ source: draft.file.name });
}

function togglePreview() {
  clearTimeout(previewTimer);
  return play(isPreviewing() ? {} : { show: draft.show });
}

function previewAgain() {
  const { items, position_s: position, paused } = state.status;
  if (!isPreviewing()) return;
  attempt(() => play({ show: draft.show, position_s: Math.max(0, position - items[0].start_s), paused }));
}

draft.addEventListener("change", ({ detail: what }) => {
  if (what === "opened" || what === "saved") nameInput.value = draft.file?.name ?? "";
  if (what === "opened") setMessage(problem, null);
  if (!state.files) return;
  if (what === "opened" || what === "rebuilt") render();
  else for (const row of document.querySelectorAll(".part")) row.dispatchEvent(new Event("refresh"));
  showState();
  clearTimeout(previewTimer);
  if (isPreviewing()) previewTimer = setTimeout(previewAgain, SETTLE_MS);
});

const actions = { "save-show": save, "open-show": pickShow, "play-show": saveAndPlay, preview: togglePreview, undo: () => draft.undo() };
for (const [id, work] of Object.entries(actions)) $(`#${id}`).addEventListener("click", () => attempt(work));
nameInput.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  attempt(save);
});
guardLeaving(() => draft.isDirty);
draft.restore();

watch(["layout", "catalog", "files"], render);
watch(["status"], ({ status }) => {
  $("#preview").setAttribute("aria-pressed", isPreviewing());
  const isOnShow = isPreviewing() || (status.source === draft.file?.name && !draft.isDirty);
  const playing = isOnShow ? status.items[status.item]?.index : undefined;
  for (const [place, row] of document.querySelectorAll(".items > li").entries()) row.classList.toggle("current", place === playing);
});
