// The current pass of a show or an animation, to follow and to scrub.

import { change, isBusy } from "../../core/commands.js";
import { $, el, fill, setSlider, setText } from "../../core/dom.js";
import { clock } from "../../core/format.js";
import { itemTitle, state, watch } from "../../core/state.js";
import { playingLook } from "../gallery/looks.js";

const TICK_MS = 100;
const MAX_SEGMENTS = 60;
const BEFORE_END_S = 0.001; // the very end is the start of the next pass

const slider = $("#position");
let pass = { start_s: 0, length_s: 0 };
let statusTime, segments, scrubbing;

function passOf({ items, duration_s: length, position_s: position, ended }) {
  if (items.length)
    return { start_s: items[0].start_s, length_s: items.reduce((sum, item) => sum + item.duration_s, 0) };
  return { start_s: length && !ended ? position - (position % length) : 0, length_s: length };
}

function showPosition(within_s) {
  setSlider(slider, within_s);
  setText($("#elapsed"), clock(+slider.value));
  slider.setAttribute("aria-valuetext", `${clock(Math.floor(slider.value))} of ${clock(pass.length_s)}`);
  $("#segments").style.setProperty("--share", slider.value / pass.length_s);
}

function advance() {
  if (!pass.length_s || scrubbing || isBusy()) return;
  const { position_s: position, paused, ended } = state.status;
  const isStill = paused || ended || state.link !== "live";
  const within_s = position - pass.start_s + (isStill ? 0 : (performance.now() - statusTime) / 1000);
  showPosition(isStill ? within_s : within_s % pass.length_s);
}

function scrub() {
  showPosition();
  const position_s = pass.start_s + Math.max(0, Math.min(slider.value, pass.length_s - BEFORE_END_S));
  return change({ position_s, paused: scrubbing ? true : undefined });
}

function release() {
  const was = scrubbing;
  scrubbing = undefined;
  if (was) return change({ paused: was.paused });
}

slider.addEventListener("input", scrub);
slider.addEventListener("pointerdown", () => (scrubbing = { paused: state.status.paused }));
for (const type of ["pointerup", "pointercancel"]) addEventListener(type, release);
setInterval(advance, TICK_MS);

watch(["status", "catalog", "files"], ({ status }) => {
  [pass, statusTime] = [passOf(status), performance.now()];
  $("#timeline").hidden = !pass.length_s || Boolean(playingLook());
  if (!pass.length_s) return;
  slider.max = pass.length_s;
  setText($("#length"), clock(pass.length_s));
  const isDivided = status.items.length && status.items.length <= MAX_SEGMENTS;
  const parts = isDivided
    ? status.items.map((item) => [itemTitle(item.label), item.duration_s])
    : [["", pass.length_s]];
  if (segments !== JSON.stringify(parts)) {
    segments = JSON.stringify(parts);
    fill(
      $("#segments"),
      parts.map(([label, length]) => {
        const segment = el("span", {}, el("span", {}, label));
        segment.style.flexGrow = length / pass.length_s;
        return segment;
      }),
    );
  }
  advance();
});
