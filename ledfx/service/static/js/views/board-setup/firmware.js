// Bakes what plays into firmware, and downloads it.

import { ApiError, fetchFile } from "../../core/api.js";
import { $, el, fill, setMessage } from "../../core/dom.js";
import { state, watch } from "../../core/state.js";
import { runInCard } from "./requests.js";

const UNO_SHOW_BYTES = 25_000;

/** For the errors whose own advice is about the flags of `ledfx bake`. */
const TEXTS = {
  needs_host:
    "What plays needs keys, sound, the clock or other live input, which firmware cannot have. Play something else.",
  no_chips: "Only a board of I2C chips can play this. For a keyboard that runs QMK, choose QMK.",
  too_many_frames: "That is too long. Give fewer seconds.",
};

const [form, report] = [$("#firmware form"), $("#firmware-report")];

const PLATFORMS = [...form.elements.platform.options];

// A microcontroller plays on the board's own chips. QMK has its own drivers, so it needs only a keyboard.
watch(["layout"], ({ layout: { chips, keys } }) => {
  const offered = PLATFORMS.filter(({ value }) => chips.length || (value === "qmk" && keys.length));
  $("#firmware").hidden = !offered.length;
  fill(form.elements.platform, offered).selectedIndex = 0;
  setMessage(report, null);
});

async function download() {
  const { platform, seconds } = form.elements;
  if (state.status.brightness === 0)
    throw new ApiError({ error: "The brightness is 0, so the firmware would be dark" });
  const target =
    platform.value === "uno" ? { platform: "arduino", max_bytes: UNO_SHOW_BYTES } : { platform: platform.value };
  const body = { ...target, duration_s: seconds.valueAsNumber || null, overload: "auto" };
  const { blob, headers } = await fetchFile("POST", "bake", body);
  const [href, name] = [URL.createObjectURL(blob), headers.get("Content-Disposition").split('"')[1]];
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  return decodeURIComponent(headers.get("Ledfx-Report"));
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  return runInCard(form, async () => {
    setMessage(report, "Baking…");
    try {
      setMessage(report, await download());
    } catch (error) {
      setMessage(report, null);
      throw error.code in TEXTS ? new ApiError({ code: error.code, error: TEXTS[error.code] }) : error;
    }
  });
});
