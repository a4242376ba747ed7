// Choosing a board: a connected device, a product, an uploaded layout or map, or an emulated board.

import { ApiError, request, routeFor } from "../../core/api.js";
import { $, el, fill } from "../../core/dom.js";
import { plural, sentence } from "../../core/format.js";
import { openView } from "../../core/navigation.js";
import { state, watch } from "../../core/state.js";
import { briefToast, confirmDialog } from "../../widgets/messages.js";
import { changeBoard, runInCard } from "./requests.js";

const [MAX_MAP_BYTES, MAX_CIRCUIT_BOARD_BYTES] = [8e6, 100e6];
const KINDS = { usb: "USB", openrgb: "OpenRGB", framework: "Framework Laptop", leds: "Driven by Linux" };

const [view, form] = [$("#board-view"), $("#board-upload")];
const selections = new Map(); // what each chip is said to be on, kept while the list is drawn again
let choices, file, uploadedFile;

async function useBoard(node, route, body) {
  if (!(await runInCard(node, () => changeBoard("PUT", route, body)))) return;
  if (body === file) uploadedFile = file;
  selections.clear();
  briefToast(`The board is now ${state.board.name}.`);
  $("#this-board").scrollIntoView({ block: "center" });
}

const option = (value, label = value) => el("option", { value }, label);

/** `actions` gets the function that asks for a board, with any error shown in this card. */
function card(name, about, actions) {
  const node = el("li.card.offer", { "aria-label": name });
  const use = (body) => useBoard(node, "board", body);
  return fill(
    node,
    el("div.text", {}, el("b", {}, name), about && el("small", {}, about)),
    el("div.row", {}, actions(use)),
  );
}

function deviceCard({ kind, name, layouts, chips, problem, leds, bus, address, in_use: inUse }) {
  if (problem) return card(name, sentence(problem), () => []);
  if (kind !== "i2c")
    return card(name, [KINDS[kind], leds && plural(leds, "LED")].filter(Boolean).join(" · "), (use) =>
      el("button.primary", { onclick: () => use({ layout: layouts[0] }) }, "Use"),
    );
  const products = choices.layouts.filter(({ layout }) => layouts.includes(layout));
  const which = el(
    "select.grow",
    { "aria-label": `What is at ${name}`, onchange: () => selections.set(name, which.value) },
    el("option", { value: "", disabled: true, selected: true }, inUse ? "Another board…" : "Which board is it on?"),
    products.map((product) => option(product.layout, product.name)),
    chips.map((chip) => option(chip, `A bare ${chip}`)),
  );
  if (selections.has(name)) which.value = selections.get(name);
  const about = inUse
    ? `In use, as ${state.board.name}.`
    : `${chips.join(" or ")}. If its board is not listed, upload the layout below.`;
  return card(name, about, (use) => [
    which,
    el(
      "button.primary",
      { onclick: () => (which.value ? use({ layout: which.value, bus, address }) : which.focus()) },
      "Use",
    ),
  ]);
}

function bundledCard({ layout, name, description }) {
  const connected = choices.devices.find((device) => !device.problem && device.layouts.includes(layout));
  return card(name, description, (use) => [
    el("button.small", { onclick: () => use({ layout, emulated: true }) }, "Try"),
    connected &&
      el("button.small", { onclick: () => use({ layout, bus: connected.bus, address: connected.address }) }, "Use"),
  ]);
}

/** Keeps what was selected, if it is still there. */
function setOptions(select, options) {
  const { value } = select;
  fill(select, options);
  if (options.some((one) => one.value === value)) select.value = value;
}

function draw() {
  const { devices, layouts, advice, chips } = choices;
  fill(
    $("#connected"),
    choices.default &&
      card(choices.default, "Saved by ledfx setup.", (use) =>
        el("button", { onclick: () => use({ layout: "default" }) }, "Use"),
      ),
    devices.map(deviceCard),
    !devices.length &&
      el("li.hint", {}, "Nothing was found. Connect a board and look again, or try an emulated one below."),
    advice.map((text) => el("li.hint.advice", {}, text)),
  );
  fill(
    $("#uploaded"),
    choices.uploaded &&
      card(choices.uploaded, "The last file that was uploaded.", (use) => [
        el("button.small", { onclick: () => use({ layout: "uploaded", emulated: true }) }, "Try"),
        el("button.small", { onclick: () => use({ layout: "uploaded" }) }, "Use"),
      ]),
  );
  fill($("#products"), layouts.filter(({ product }) => product).map(bundledCard));
  fill($("#examples"), layouts.filter(({ product }) => !product).map(bundledCard));
  setOptions(form.elements.chip, [option("", "As the file says"), ...chips.map((chip) => option(chip))]);
  setOptions(form.elements.aim, [
    option("", "As the file says"),
    ...devices
      .filter(({ kind, problem }) => kind === "i2c" && !problem)
      .map(({ name, bus, address }) => option(`bus=${bus}&address=${address}`, name)),
    option("emulated=true", "An emulated board"),
  ]);
}

async function scan() {
  await runInCard($("#looking"), async () => {
    choices = await request("GET", "board/choices");
    draw();
  });
}

const isCircuitBoard = ({ name } = file) => /\.(kicad_pcb|brd)$/i.test(name);
const isForFiles = ({ name, type }) =>
  /^(image|video|audio|font)\//.test(type) || /\.(palette|[ot]tf|bdf)$/i.test(name);

// A circuit board names its chips, but cannot tell which pad of an LED is red.
const takesOrder = () => Boolean(form.elements.chip.value) || isCircuitBoard();

function showOrder() {
  form.elements.order.closest("label").hidden = !takesOrder();
}

function pick(picked) {
  file = picked;
  form.elements.order.value = isCircuitBoard() ? "" : "rgb";
  showOrder();
  $("#board-file-name").textContent = file.name;
  $("#board-upload .fields").hidden = false;
  form.querySelector(".refusal")?.remove();
  form.scrollIntoView({ block: "center" });
}

form.elements.file.addEventListener("change", ({ target }) => {
  if (target.files.length) pick(target.files[0]);
  target.value = "";
});

addEventListener("files-dropped", (event) => {
  const [first, ...others] = event.detail;
  const isBoard = isCircuitBoard(first) || (view.checkVisibility() && !isForFiles(first));
  if (!isBoard || state.board?.fixed) return;
  event.preventDefault();
  if (!view.checkVisibility()) openView("boards");
  pick(first);
  if (others.length) briefToast(`A board is one file, so only ${first.name} was taken.`);
});

/** The service keeps one upload. Sending the same file again, with other chips, loses nothing. */
function mayReplaceUpload() {
  if (!choices?.uploaded || file === uploadedFile) return true;
  const text = `Only one uploaded board is kept, so ${choices.uploaded} will be gone.`;
  return confirmDialog("Replace the uploaded board?", text, { yes: "Replace" });
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const mostBytes = isCircuitBoard() ? MAX_CIRCUIT_BOARD_BYTES : MAX_MAP_BYTES;
  if (file.size > mostBytes) {
    return runInCard(form, () =>
      Promise.reject(
        new ApiError({ code: "too_large", error: `${file.name}: larger than the limit of ${mostBytes / 1e6} MB` }),
      ),
    );
  }
  if (!(await mayReplaceUpload())) return undefined;
  const { aim, chip, order } = form.elements;
  const query = new URLSearchParams(aim.value);
  if (chip.value) query.set("chip", chip.value);
  if (order.value && takesOrder()) query.set("order", order.value);
  return useBoard(form, `${routeFor("board/upload", file.name)}?${query}`, file);
});

form.elements.chip.addEventListener("change", showOrder);
$("#look-again").addEventListener("click", scan);

// Buses are scanned only while this view is open.
const scanIfShown = () =>
  state.link === "live" && state.board && !state.board.fixed && view.checkVisibility() && scan();
new MutationObserver(scanIfShown).observe(document.body, { attributeFilter: ["data-view"] });

let seen;
watch(["board", "link"], ({ board, link }) => {
  $("#board-choices").hidden = board.fixed;
  const now = JSON.stringify([link, board.name, board.emulated]);
  if (now !== seen) scanIfShown();
  seen = now;
});
