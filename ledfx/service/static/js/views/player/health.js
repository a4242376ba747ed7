// The state of the link, the gauges, the notices and the warnings.

import { $, el, fill, setText } from "../../core/dom.js";
import { percent, plural } from "../../core/format.js";
import { watch } from "../../core/state.js";

const DEFAULT_FPS = 60;
const LINKS = { live: "Live", lost: "Reconnecting", refused: "Reconnecting", "signed-out": "Signed out" };

function showGauge(id, text, share, overloaded = false) {
  setText($(`${id} b`), text);
  $(id).style.setProperty("--share", Math.min(1, share));
  $(id).classList.toggle("strained", overloaded);
}

function showGauges({ fps, bus_load: load, current_ma: current, limit_ma: limit, limiting }) {
  showGauge("#fps", `${Math.round(fps)} fps`, fps / DEFAULT_FPS);
  showGauge("#bus", percent(load), load, load > 0.9);
  const used = limit ? `${Math.round(current)} / ${Math.round(limit)}` : Math.round(current);
  showGauge("#current", `${used} mA`, limit ? current / limit : 0, limiting);
  setText($("#current span"), limiting ? "Limited" : "Current");
}

function notices({ link, status }) {
  if (link === "lost") return [["bad", "The service does not answer. The studio keeps trying."]];
  if (link === "refused")
    return [["bad", "There is no live picture: the service has too many viewers, or a proxy blocks WebSockets."]];
  if (link === "signed-out" || !status) return [];
  const { stream, error, setbacks, notes, faults, saved } = status;
  return [
    stream.protocol && ["info", `A live stream has taken over: ${stream.protocol} from ${stream.sender}.`],

    error && ["bad", error],
    ...setbacks.filter((text) => text !== error).map((text) => ["info", text]),
    ...notes.map((text) => ["info", text]),
    ...faults.map(({ chip }) => ["bad", `Chip ${chip} does not answer. Check its wiring and power.`]),
    !saved && ["bad", "Changes cannot be written to the disk, and would be lost in a restart."],
  ].filter(Boolean);
}

/** Fills the node only when its entries change, so that nothing is announced twice. */
function list(node, draw) {
  let shown;
  return (entries) => {
    if (shown !== JSON.stringify(entries)) fill(node, entries.map(draw));
    shown = JSON.stringify(entries);
  };
}

const showNotices = list($("#notices"), ([tone, text]) => el(`p.notice.${tone}`, {}, text));
const showWarnings = list($("#warnings ol"), ({ time, text }) =>
  el("li", {}, el("time", {}, new Date(time * 1000).toLocaleTimeString()), " ", text),
);

watch(["layout", "board"], ({ layout, board }) => {
  const name = board.name ?? "No board";
  setText($("#board-name"), name);
  $("#board-name").title = `${plural(layout.pixels.length, "pixel")} on ${plural(layout.chips.length, "chip")}`;
  document.title = `${name} · ledfx studio`;
});

watch(["link"], (state) => {
  setText($("#link"), LINKS[state.link]);
  $("#link").dataset.link = document.body.dataset.link = state.link;
  showNotices(notices(state));
});

watch(["status"], (state) => {
  const { warnings } = state.status;
  showGauges(state.status);
  showNotices(notices(state));
  showWarnings([...warnings].reverse());
  setText($("#warnings summary"), plural(warnings.length, "warning"));
  $("#warnings").hidden = !warnings.length;
});

// Only chips have a bus and a known current.
watch(["layout"], ({ layout }) => ($("#bus").hidden = $("#current").hidden = !layout.chips.length));
