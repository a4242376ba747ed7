// The timeline of a show with music: its waveform, its beats, and a cue for each item that snaps to them.

import { request } from "../../core/api.js";
import { change } from "../../core/commands.js";
import { $, el, refill, setMessage, setText } from "../../core/dom.js";
import { clock } from "../../core/format.js";
import { state, watch } from "../../core/state.js";
import { inBeats, toSeconds } from "../../core/time.js";
import { clamp, onArrows, onDrag, place, relativePosition } from "../../widgets/dragging.js";
import { errorText } from "../../widgets/errors.js";
import { labelOf } from "./content.js";
import { measuredTrack, measureTrack, tempo } from "./music.js";
import { PartRef } from "./part-ref.js";
import { draft, playable } from "./show-draft.js";
import { dragWriter, writer } from "./show-inputs.js";

const DEBOUNCE_MS = 300;
const TICK_MS = 50;
const MIN_GAP_S = 0.01;
const FREE_STEP_S = 0.1;
const MIN_BEAT_PX = 5;
const MAX_PX_A_SECOND = 400;

const [card, scroller, lane, canvas] = ["", " .scroller", " .lane", " canvas"].map((part) => $(`#cues${part}`));
const [snap, zoom, playhead] = [$("#cues-snap"), $("#cues-zoom"), $("#cues .playhead")];
let times = { ids: [], starts_s: [], duration_s: 0 }; // as the service last worked them out
let timer, isLoading, isDragging, statusTime;

const items = () => new PartRef("show", draft.show).parts("item");
const length_s = () => Math.max(measuredTrack()?.duration_s ?? 1, times.duration_s);
const isSnapping = () => snap.checked && tempo().beat_s > 0;

/** An item with a cue is placed at once. The others wait for the service, which knows how long animations last. */
function startOf(ref) {
  const [{ at }, { beat_s, first_s }] = [ref.resolved, tempo()];
  if (at == null) return times.starts_s[times.ids.indexOf(ref.id)] ?? Number.NaN;
  return toSeconds(at, beat_s) + (inBeats(at) ? first_s : 0);
}

/** The `at` nearest to this time that keeps the cues in order, or undefined if there is none. */
function cueNear(time_s, index) {
  const all = items();
  const next = all.slice(index + 1).find(({ resolved }) => resolved.at != null);
  const low_s = index ? (startOf(all[index - 1]) || 0) + MIN_GAP_S : 0;
  const high_s = (next ? startOf(next) : length_s()) - MIN_GAP_S;
  const { beat_s, first_s } = tempo();
  if (!isSnapping() || (!index && time_s < first_s / 2))
    return low_s <= high_s ? +clamp(time_s, low_s, high_s).toFixed(2) : undefined;
  const [beat, low, high] = [time_s, low_s, high_s].map((one_s) => (one_s - first_s) / beat_s);
  const [least, most] = [Math.max(0, Math.ceil(low)), Math.floor(high)];
  return least <= most ? `${clamp(Math.round(beat), least, most)} beats` : undefined;
}

function cueHandle(ref, index) {
  const label = labelOf(ref.table);
  const node = el(
    "button.cue",
    { "aria-label": `Cue of item ${index + 1}, ${label}`, "data-focus": `${ref.id} cue` },
    el("b", {}, label),
    el("small"),
  );
  function moveTo(time_s, write) {
    const cue = cueNear(time_s, index);
    if (cue !== undefined) write(cue);
  }
  onDrag(node, lane, ([fromX]) => {
    const [from_s, write] = [startOf(ref), dragWriter(ref.binding("at"))];
    isDragging = true;
    return ([x]) => moveTo(from_s + (x - fromX) * length_s(), write);
  });
  node.addEventListener("lostpointercapture", () => {
    isDragging = false;
    loadSoon();
  });
  const write = writer(ref.binding("at"));
  onArrows(node, (right) => {
    if (right) moveTo(startOf(ref) + right * (isSnapping() ? tempo().beat_s : FREE_STEP_S), write);
    node.scrollIntoView({ block: "nearest", inline: "nearest" });
  });
  return node;
}

function placeCues() {
  const [handles, all] = [$("#cues .handles").children, items()];
  const starts_s = all.map(startOf);
  for (const [index, ref] of all.entries()) {
    const [node, start_s, { at }] = [handles[index], starts_s[index], ref.resolved];
    const end_s = starts_s[index + 1] ?? times.duration_s;
    node.hidden = Number.isNaN(start_s);
    node.classList.toggle("fixed", at != null);
    place(node, { left: start_s / length_s(), maxWidth: Math.max(0, end_s - start_s) / length_s() });
    setText(node.lastChild, inBeats(at) ? at : clock(start_s));
  }
}

/** The canvas holds only what is in view, since a long track at full zoom is wider than any canvas may be. */
function drawTrack() {
  const scale = devicePixelRatio;
  const [width, height] = [scroller.clientWidth * scale, canvas.clientHeight * scale].map(Math.round);
  Object.assign(canvas, { width, height });
  const track = measuredTrack();
  if (!track || !width) return;
  const [pen, style] = [canvas.getContext("2d"), getComputedStyle(canvas)];
  const dot_s = length_s() / lane.clientWidth / scale;
  const left_s = scroller.scrollLeft * scale * dot_s;
  const loudest = track.peaks.reduce((most, peak) => Math.max(most, peak), 1);
  pen.fillStyle = style.color;
  for (let x = 0; x < width; x++) {
    const [from, to] = [x, x + 1].map((edge) => Math.floor((left_s + edge * dot_s) / track.step_s));
    const size = (Math.max(0, ...track.peaks.slice(from, Math.max(to, from + 1))) / loudest) * height;
    pen.fillRect(x, (height - size) / 2, 1, size);
  }
  const { beat_s, first_s } = tempo();
  const every = 4 ** Math.max(0, Math.ceil(Math.log((MIN_BEAT_PX * scale * dot_s) / beat_s) / Math.log(4)));
  const firstInView = Math.max(0, Math.floor((left_s - first_s) / beat_s / every)) * every;
  pen.fillStyle = style.getPropertyValue("--text");
  for (let beat = firstInView; first_s + beat * beat_s < left_s + width * dot_s; beat += every) {
    pen.globalAlpha = beat % (4 * every) ? 0.18 : 0.5;
    pen.fillRect(Math.round((first_s + beat * beat_s - left_s) / dot_s), 0, scale, height);
  }
}

function tempoText() {
  const { beat_s, isReliable } = tempo();
  if (!measuredTrack()) return $("#cues-problem").hidden ? "Measuring…" : "No beats";
  if (!beat_s) return "No beats";
  return `${+(60 / beat_s).toFixed(2)} bpm${isReliable ? "" : ", but not steady"}`;
}

function draw() {
  setText($("#cues-tempo"), `${draft.show.music} · ${tempoText()}`);
  placeCues();
  drawTrack();
}

async function load() {
  if (card.hidden || isDragging) return;
  if (isLoading) return loadSoon();
  isLoading = true;
  try {
    if (await measureTrack()) snap.checked = tempo().isReliable;
    draw();
    const ids = items().map(({ id }) => id);
    if (ids.length) times = { ids, ...(await request("POST", "timeline", { show: playable(draft.show) })) };
    setMessage($("#cues-problem"), null);
  } catch (error) {
    setMessage($("#cues-problem"), errorText(error));
  } finally {
    isLoading = false;
  }
  if (!isDragging) draw();
}

function loadSoon() {
  clearTimeout(timer);
  timer = setTimeout(load, DEBOUNCE_MS);
}

/** Call it after each edit. With `redraws`, items may have come, gone or moved. */
export function updateCues(redraws) {
  card.hidden = !draft.show.music;
  if (redraws) refill($("#cues .handles"), items().map(cueHandle));
  if (card.hidden) return;
  draw();
  loadSoon();
}

/** `isOnShow()` tells whether the board plays the draft. Then a line follows it, and a click on the track seeks. */
export function followPlaying(isOnShow) {
  watch(["status"], () => (statusTime = performance.now()));
  setInterval(() => {
    if (card.hidden) return;
    playhead.hidden = !isOnShow() || !state.status.items.length;
    if (playhead.hidden) return;
    const { position_s, paused, ended, items } = state.status;
    const since_s = paused || ended ? 0 : (performance.now() - statusTime) / 1000;
    place(playhead, { left: Math.min(1, (position_s - items[0].start_s + since_s) / length_s()) });
  }, TICK_MS);
  canvas.addEventListener("click", (event) => {
    if (isOnShow()) return change({ position_s: Math.max(0, relativePosition(lane, event)[0]) * length_s() });
  });
}

zoom.addEventListener("input", () => {
  const middle = (scroller.scrollLeft + scroller.clientWidth / 2) / lane.clientWidth;
  const most = Math.max(1, (length_s() * MAX_PX_A_SECOND) / scroller.clientWidth);
  place(lane, { width: most ** zoom.value });
  scroller.scrollLeft = middle * lane.clientWidth - scroller.clientWidth / 2;
  zoom.style.setProperty("--share", zoom.value);
  drawTrack();
});
scroller.addEventListener("scroll", drawTrack);
new ResizeObserver(drawTrack).observe(scroller);
