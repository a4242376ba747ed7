// The playlist editor's toolbar, and the preview that follows its edits.

import { isBusy, play } from "../../core/commands.js";
import { $, el, refill, setMessage } from "../../core/dom.js";
import { whenIdle } from "../../core/idle.js";
import { openView } from "../../core/navigation.js";
import { queue } from "../../core/queue.js";
import { state, watch } from "../../core/state.js";
import { TAB } from "../../core/storage.js";
import { draftBar } from "../../drafts/draft-bar.js";
import { clearErrors, errorText, goTo, markError } from "../../widgets/errors.js";
import { briefToast, errorToast } from "../../widgets/messages.js";
import { isPaintPreview } from "../paint/preview.js";
import { labelOf } from "./content.js";
import { followPlaying, updateCues } from "./cue-timeline.js";
import { PartRef } from "./part-ref.js";
import { addItemButton, partList, showOptions } from "./parts.js";
import { showFiles } from "./saving.js";
import { draft, playable } from "./show-draft.js";
import { refresh } from "./show-inputs.js";

const DEBOUNCE_MS = 200;

const view = $("#playlist-view");
const problem = $("#show-problem");
const enqueue = queue();
let previewTimer;

const isPreviewing = () => state.status?.previewer === TAB && !isPaintPreview();
const isOnShow = () => isPreviewing() || (state.status?.source === draft.name && !draft.isDirty && !draft.isStale);

export function addToPlaylist(item) {
  draft.edit((show) => show.item.push(item));
  briefToast(`${labelOf(item)} is now item ${draft.show.item.length} of the playlist.`);
}

export function setMusic(name) {
  draft.edit((show) => (show.music = name));
  openView("playlist");
}

export async function editShow(name) {
  try {
    if (await showFiles.open(name)) openView("playlist");
  } catch (error) {
    errorToast(error);
  }
}

function clearError() {
  clearErrors(view);
  setMessage(problem, null);
}

/** Runs `work` after all that was asked for before. If it fails, the page says `outcome`, and why. */
function attempt(outcome, work, { isAskedFor = true } = {}) {
  return enqueue(async () => {
    if (isAskedFor) clearError();
    try {
      await work();
    } catch (error) {
      clearError();
      const node = markError(view, error);
      setMessage(problem, `${outcome} ${node ? "See the note in red." : errorText(error)}`);
      if (isAskedFor) goTo(node ?? problem);
    }
  });
}

function render() {
  const show = new PartRef("show", draft.show);
  const add = addItemButton(show);
  const empty = el("p.empty", {}, "A playlist plays effects and pictures in turn, or in layers.");
  refill($("#items"), [draft.show.item.length ? partList(show, "item") : empty, add], add);
  refill($("#show-options .fields"), showOptions(show));
  updateCues(true);
  if (state.status) markPlaying(state);
}

async function saveAndPlay() {
  if (await showFiles.ensureSaved()) await play({ source: draft.name });
}

const preview = (place) => play({ show: playable(draft.show), viewer: TAB, ...place });
const togglePreview = () => (isPreviewing() ? play({}) : preview());

function previewSoon() {
  clearTimeout(previewTimer);
  previewTimer = setTimeout(() => attempt("The preview is behind.", previewAgain, { isAskedFor: false }), DEBOUNCE_MS);
}

function previewAgain() {
  if (!isPreviewing()) return undefined;
  if (isBusy()) return previewSoon(); // something else may be about to play
  const { items, position_s: position, paused } = state.status;
  return preview({ position_s: Math.max(0, position - items[0].start_s), paused });
}

draft.addEventListener("change", ({ detail: reason }) => {
  if (reason === "state" || !state.files) return;
  clearError();
  if (reason === "input") {
    refresh(view);
    updateCues(false);
  } else render();
  previewSoon();
});

const save = () => attempt("Not saved.", () => showFiles.save());
$("#save-show").addEventListener("click", save);
$("#open-show").addEventListener("click", () => attempt("Not opened.", () => showFiles.pick()));
$("#play-show").addEventListener("click", () => attempt("Not played.", saveAndPlay));
$("#preview").addEventListener("click", () => attempt("No preview.", togglePreview));
showFiles.bindNameInput($("#show-name"), save);
draftBar(draft, $("#show-state"), "playlist");

watch(["layout", "catalog", "files"], whenIdle(view, render));
watch(["link"], ({ link }) => link === "live" && clearError());
watch(["status"], markPlaying);
followPlaying(isOnShow);

function markPlaying({ status }) {
  $("#preview").setAttribute("aria-pressed", isPreviewing());
  const playing = isOnShow() ? status.items[status.item]?.index : undefined;
  const undue = new Set(isOnShow() ? status.items.filter(({ due }) => !due).map(({ index }) => index) : []);
  for (const [place, row] of view.querySelectorAll(".items > li").entries()) {
    row.classList.toggle("current", place === playing);
    setMessage(
      row.querySelector(".undue"),
      undue.has(place) && (isPreviewing() ? "Not due now, so only the preview plays it" : "Not due now"),
    );
  }
}
