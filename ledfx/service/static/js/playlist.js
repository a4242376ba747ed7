// The playlist editor's toolbar, and the preview that follows its edits.

import { isBusy, play } from "./commands.js";
import { labelOf } from "./content.js";
import { $, el, refill, setMessage } from "./dom.js";
import { draftBar } from "./draft-bar.js";
import { mention, toast } from "./messages.js";
import { isOnBoard } from "./paint/on-board.js";
import { addItemButton, partList, showOptions } from "./parts.js";
import { clearProblems, goTo, inPlainWords, markProblem } from "./problems.js";
import { queue } from "./queue.js";
import { freeName, openShow, pickShow, saveShow } from "./saving.js";
import { draft, playable } from "./show-draft.js";
import { refresh } from "./show-inputs.js";
import { Spot } from "./spot.js";
import { state, watch } from "./state.js";
import { TAB } from "./storage.js";
import { openView } from "./views.js";

const SETTLE_MS = 200;

const [view, nameInput, problem] = [$("#playlist-view"), $("#show-name"), $("#show-problem")];
const inTurn = queue();
let previewTimer;

const isPreviewing = () => state.status?.previewer === TAB && !isOnBoard();

export function addToPlaylist(item) {
  draft.edit((show) => show.item.push(item));
  mention(`${labelOf(item)} is now item ${draft.show.item.length} of the playlist.`);
}

export async function editShow(name) {
  try {
    if (await openShow(name)) openView("playlist");
  } catch (error) {
    toast(error.message, "bad");
  }
}

function forgetProblem() {
  clearProblems(view);
  setMessage(problem, null);
}

/** Runs `work` after all that was asked for before. If it fails, the page says `outcome`, and why. */
function attempt(outcome, work, { isAskedFor = true } = {}) {
  return inTurn(async () => {
    if (isAskedFor) forgetProblem();
    try {
      await work();
    } catch ({ message }) {
      forgetProblem();
      const node = markProblem(view, message);
      setMessage(problem, `${outcome} ${node ? "See the note in red." : inPlainWords(message)}`);
      if (isAskedFor) goTo(node ?? problem);
    }
  });
}

function render() {
  const show = new Spot("show", draft.show);
  const add = addItemButton(show);
  const empty = el("p.empty", {}, "A playlist plays effects and pictures in turn, or in layers.");
  refill($("#items"), [draft.show.item.length ? partList(show, "item") : empty, add], add);
  refill($("#show-options .fields"), showOptions(show));
  showName();
  if (state.status) markPlaying(state);
}

function showName() {
  const name = draft.newName ?? draft.name;
  if (nameInput.value !== name) nameInput.value = name;
  if (!name) nameInput.placeholder = freeName("playlist");
}

async function saveAndPlay() {
  await draft.sync();
  while (draft.isDirty || draft.isStale || !draft.name) {
    if (!(await saveShow())) return;
  }
  await play({ source: draft.name });
}

const preview = (place) => play({ show: playable(draft.show), viewer: TAB, ...place });
const togglePreview = () => (isPreviewing() ? play({}) : preview());

function previewSoon() {
  clearTimeout(previewTimer);
  previewTimer = setTimeout(() => attempt("The preview is behind.", previewAgain, { isAskedFor: false }), SETTLE_MS);
}

function previewAgain() {
  if (!isPreviewing()) return undefined;
  if (isBusy()) return previewSoon(); // something else may be about to play
  const { items, position_s: position, paused } = state.status;
  return preview({ position_s: Math.max(0, position - items[0].start_s), paused });
}

draft.addEventListener("change", ({ detail: what }) => {
  showName();
  if (what === "state" || !state.files) return;
  forgetProblem();
  if (what === "tuned") refresh(view);
  else render();
  previewSoon();
});

const save = () => attempt("Not saved.", saveShow);
$("#save-show").addEventListener("click", save);
$("#open-show").addEventListener("click", () => attempt("Not opened.", pickShow));
$("#play-show").addEventListener("click", () => attempt("Not played.", saveAndPlay));
$("#preview").addEventListener("click", () => attempt("No preview.", togglePreview));
nameInput.addEventListener("input", () => draft.rename(nameInput.value));
nameInput.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  save();
});
draftBar(draft, $("#show-state"), "playlist");

watch(["layout", "catalog", "files"], render);
watch(["link"], ({ link }) => link === "live" && forgetProblem());
watch(["status"], markPlaying);

function markPlaying({ status }) {
  $("#preview").setAttribute("aria-pressed", isPreviewing());
  const isOnShow = isPreviewing() || (status.source === draft.name && !draft.isDirty && !draft.isStale);
  const playing = isOnShow ? status.items[status.item]?.index : undefined;
  const undue = new Set(isOnShow ? status.items.filter(({ due }) => !due).map(({ index }) => index) : []);
  for (const [place, row] of view.querySelectorAll(".items > li").entries()) {
    row.classList.toggle("current", place === playing);
    setMessage(row.querySelector(".undue"), undue.has(place) && (isPreviewing() ? "Not due now, so only the preview plays it" : "Not due now"));
  }
}
