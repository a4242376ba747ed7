// The Paint view: the easel with its tools, and the bar that saves, plays and uses the painting.

import { play } from "../../core/commands.js";
import { $, fill, setMessage } from "../../core/dom.js";
import { openView } from "../../core/navigation.js";
import { queue } from "../../core/queue.js";
import { state, watch } from "../../core/state.js";
import { draftBar } from "../../drafts/draft-bar.js";
import { errorText } from "../../widgets/errors.js";
import { askWhereToUse } from "./add-to-playlist.js";
import { Easel } from "./easel.js";
import { FrameStrip } from "./frames.js";
import { canBePicture, colorsOf, painting, setColors, toApiFrames } from "./painting.js";
import { isPaintPreview, onReconnect, startPaintPreview, stopPaintPreview } from "./preview.js";
import { schemeOf } from "./runs.js";
import { fileName, paintingFiles, savesAsShow } from "./saving.js";
import { colorTools, groupButtons } from "./toolbox.js";

const [format, problem, liveButton] = [$("#painting-format"), $("#painting-problem"), $("#painting-live")];
const [tools, enqueue] = [colorTools(), queue()];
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
  return enqueue(work).catch((error) => setMessage(problem, `${outcome} ${errorText(error)}`));
}

export async function editPainting(name) {
  openView("paint");
  await attempt("Not opened.", () => paintingFiles.open(name));
}

function show(frames) {
  if (!wantsLive || !isOpen()) return;
  startPaintPreview(frames).catch(
    (error) => error.status && setMessage(problem, `It is not on the board. ${errorText(error)}`),
  );
}

const showColors = (colors) => show([{ scheme: schemeOf(colors) }]);
const showPainting = () =>
  strip.isPlaying ? show(toApiFrames(painting.value.frames)) : showColors(colorsOf(strip.frame));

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

function showFormat() {
  if (!state.layout || !state.files) return;
  format.hidden = !canBePicture();
  format.value = savesAsShow() ? "show" : "picture";
  format.options[0].text = fileName(false).endsWith(".gif") ? "GIF" : "PNG";
}

function toggleLive() {
  wantsLive = !isPaintPreview();
  return wantsLive ? showPainting() : stopPaintPreview();
}

painting.addEventListener("change", ({ detail: reason }) => {
  showFormat();
  if (reason === "state" || !easel) return;
  if (reason === "opened") strip.choose(0);
  if (reason !== "input") render();
  if (isPaintPreview() || reason === "opened") showPainting(); // another tab's edit does not take the board
});

const save = () => attempt("Not saved.", () => paintingFiles.save());
$("#save-painting").addEventListener("click", save);
$("#open-painting").addEventListener("click", () => attempt("Not opened.", () => paintingFiles.pick()));
$("#play-painting").addEventListener("click", () =>
  attempt("Not played.", async () => (await paintingFiles.ensureSaved()) && play({ source: painting.name })),
);
$("#use-painting").addEventListener("click", () =>
  attempt("Not added.", async () => {
    const use = await askWhereToUse();
    if (!use || !(await paintingFiles.ensureSaved())) return;
    await stopPaintPreview();
    use(painting.name);
  }),
);
liveButton.addEventListener("click", toggleLive);
format.addEventListener("change", () => painting.rename(fileName(format.value === "show")));
paintingFiles.bindNameInput($("#painting-name"), save);
draftBar(painting, $("#painting-state"), "paint");
onReconnect(showPainting);

watch(["layout"], ({ layout }) => {
  const isAnother = Boolean(easel);
  listening?.abort();
  listening = new AbortController();
  easel = new Easel(layout, tools, { onBegin, onStroke: showColors, onDone });
  easel.listenTo($("#board"), { isWanted: isOpen, signal: listening.signal });
  fill($("#painter"), easel.node, tools.nodes, groupButtons(layout, easel), strip.node);
  render();
  if (isAnother && isPaintPreview()) showPainting(); // what was sent names the old board's pixels
  if (isAnother) painting.sync().catch(() => {}); // the next connection does it again
});
watch(["layout", "files"], showFormat);
watch(["status"], () => liveButton.setAttribute("aria-pressed", isPaintPreview()));
watch(["link"], ({ link }) => link === "live" && setMessage(problem, null));
