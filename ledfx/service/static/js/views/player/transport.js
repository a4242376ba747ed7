// What plays, with power, brightness, pause, previous and next.

import { change, isBusy, step } from "../../core/commands.js";
import { $, setSlider, setText } from "../../core/dom.js";
import { plainText, stemOf, title } from "../../core/format.js";
import { isWide } from "../../core/navigation.js";
import { fileNamed } from "../../core/references.js";
import { itemTitle, playingEffect, state, watch } from "../../core/state.js";
import { stepInGallery } from "../gallery/gallery.js";
import { playingLook } from "../gallery/looks.js";

const [power, pause, brightness] = [$("#power"), $("#pause"), $("#brightness")];

/** A source that the command line named was never in Files, and is not missing from it. */
const everInFiles = new Set();

function about({ power: isOn, source, kind, items, item, ended, duration_s: length }) {
  if (!isOn) return "The power is off.";
  if (everInFiles.has(source) && !fileNamed(source)) return "It is no longer in Files.";
  if (ended) return "It has ended, and holds its last frame.";
  if (playingLook()) return `A saved look of ${title(playingLook().look.effect)}`;
  if (kind === "show")
    return `${item + 1} of ${items.length}: ${itemTitle(items[item].label)}${items[item].due ? "" : ", which is not due now"}`;
  if (kind === "media") return length ? "An animation" : "A picture";
  return kind === "stdin" ? "Standard input" : plainText(playingEffect()?.description ?? "An effect");
}

function showBrightness(value) {
  setSlider(brightness, value);
  setText($("#brightness-text"), `${brightness.value}%`);
}

// On a narrow screen only the header stays in sight in every view.
function placeBrightness() {
  if (isWide.matches) $(".gauges").prepend($(".brightness"));
  else $("#link").before($(".brightness"));
}

placeBrightness();
isWide.addEventListener("change", placeBrightness);
power.addEventListener("click", () => change({ power: !state.status?.power }));
pause.addEventListener("click", () => change({ paused: !state.status?.paused }));
for (const [direction, by] of Object.entries({ previous: -1, next: 1 })) {
  $(`#${direction}`).addEventListener("click", () => (state.status && stepInGallery(by)) ?? step(direction));
}
brightness.addEventListener("input", () => {
  showBrightness();
  return change({ brightness: brightness.value / 100 });
});

watch(["status", "catalog", "files"], ({ status, files }) => {
  for (const { name } of files) everInFiles.add(name);
  const source = playingLook() ? stemOf(status.source) : status.source;
  setText($("#playing"), playingEffect() ? title(playingEffect().name) : (source ?? "Preview"));
  setText($("#playing-about"), about(status));
  power.setAttribute("aria-pressed", status.power);
  const action = status.paused ? "Resume" : "Pause";
  if (pause.title !== action) {
    pause.title = pause.ariaLabel = action;
    pause.querySelector("use").setAttribute("href", `icons.svg#${status.paused ? "play" : "pause"}`);
  }
  if (!isBusy()) showBrightness(Math.round(status.brightness * 100));
});
