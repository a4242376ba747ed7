// The Paint view: the easel with its tools, and the bar that saves, plays and uses the painting.

import { play } from "../commands.js";
import { $, fill, setMessage } from "../dom.js";
import { draftBar } from "../draft-bar.js";
import { inPlainWords } from "../problems.js";
import { queue } from "../queue.js";
import { state, watch } from "../state.js";
import { openView } from "../views.js";
import { Easel } from "./easel.js";
import { ensureSaved, fileName, isShowName, openPainting, pickPainting, savePainting, typedName } from "./filing.js";
import { FrameStrip } from "./frames.js";
import { isOnBoard, onReturn, showOnBoard, takeOffBoard } from "./on-board.js";
import { canBePicture, colorsOf, forService, painting, setColors } from "./painting.js";
import { schemeOf } from "./runs.js";
import { colorTools, groupButtons } from "./toolbox.js";
import { askWhereToUse } from "./using.js";

const [nameInput, format, problem, liveButton] = [$("#painting-name"), $("#painting-format"), $("#painting-problem"), $("#painting-live")];
const [tools, inTurn] = [colorTools(), queue()];
const strip = new FrameStrip(() => {
  render();
  showPainting();
});
let easel, listening, frameTimer;
let wantsLive = true;

const isOpen = () => document.body.dataset.view === "paint";

/** Runs `work` after all that was asked for before. If it fails, the page says `outcome`, and why. */
function attempt(outcome, work) {
  setMessage(problem, null);
  return inTurn(work).catch(({ message }) => setMessage(problem, `${outcome} ${inPlainWords(message)}`));
}

export async function editPainting(name) {
  openView("paint");
  await attempt("Not opened.", () => openPainting(name));
}

function show(frames) {
  if (!wantsLive || !isOpen()) return;
  showOnBoard(frames).catch(({ status, message }) => status && setMessage(problem, `It is not on the board. ${inPlainWords(message)}`));
}

const showColors = (colors) => show([{ scheme: schemeOf(colors) }]);
const showPainting = () => (strip.isPlaying ? show(forService(painting.value.frames)) : showColors(colorsOf(strip.frame)));

function onBegin() {
  if (!strip.isPlaying) return;
  strip.isPlaying = false;
  render();
  showPainting();
}

function onDone(colors) {
  painting.edit(() => setColors(strip.frame, colors));
  render();
  showPainting();
}

function showFrame(place) {
  const { frames } = painting.value;
  easel.show(colorsOf(frames[place]));
  clearTimeout(frameTimer);
  if (strip.isPlaying) frameTimer = setTimeout(() => showFrame((place + 1) % frames.length), frames[place].ms);
}

function render() {
  if (painting.value.frames.length === 1) strip.isPlaying = false;
  showFrame(strip.isPlaying ? 0 : strip.place);
  strip.render();
}

function showName() {
  const name = painting.newName ?? painting.name;
  if (nameInput.value !== name) nameInput.value = name;
  if (!state.layout || !state.files) return;
  nameInput.placeholder = fileName();
  format.hidden = !canBePicture();
  format.value = isShowName(typedName()) ? "show" : "picture";
  format.options[0].text = fileName(false).endsWith(".gif") ? "GIF" : "PNG";
}

function toggleLive() {
  wantsLive = !isOnBoard();
  return wantsLive ? showPainting() : takeOffBoard();
}

painting.addEventListener("change", ({ detail: what }) => {
  showName();
  if (what === "state" || !easel) return;
  if (what === "opened") strip.choose(0);
  if (what !== "tuned") render();
  if (isOnBoard() || what === "opened") showPainting(); // another tab's edit does not take the board
});

const save = () => attempt("Not saved.", savePainting);
$("#save-painting").addEventListener("click", save);
$("#open-painting").addEventListener("click", () => attempt("Not opened.", pickPainting));
$("#play-painting").addEventListener("click", () => attempt("Not played.", async () => (await ensureSaved()) && play({ source: painting.name })));
$("#use-painting").addEventListener("click", () => attempt("Not added.", async () => {
  const use = await askWhereToUse();
  if (!use || !(await ensureSaved())) return;
  await takeOffBoard();
  use(painting.name);
}));
liveButton.addEventListener("click", toggleLive);
format.addEventListener("change", () => painting.rename(fileName(format.value === "show")));
nameInput.addEventListener("input", () => painting.rename(nameInput.value));
nameInput.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  save();
});
draftBar(painting, $("#painting-state"), "paint");
onReturn(showPainting);

watch(["layout"], ({ layout }) => {
  const isAnother = Boolean(easel);
  listening?.abort();
  listening = new AbortController();
  easel = new Easel(layout, tools, { onBegin, onStroke: showColors, onDone });
  easel.listenTo($("#board"), { isWanted: isOpen, signal: listening.signal });
  fill($("#painter"), easel.node, tools.nodes, groupButtons(layout, easel), strip.node);
  render();
  if (isAnother && isOnBoard()) showPainting(); // what was sent names the old board's pixels
  if (isAnother) painting.sync().catch(() => {}); // the next connection does it again
});
watch(["layout", "files"], showName);
watch(["status"], () => liveButton.setAttribute("aria-pressed", isOnBoard()));
watch(["link"], ({ link }) => link === "live" && setMessage(problem, null));
