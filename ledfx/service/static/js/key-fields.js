// The inputs that name keys or pixels: a zone, the keys to hold, and a colour scheme.

import { el, icon, iconButton, setMessage } from "./dom.js";
import { isTable, put } from "./json.js";
import { readKeyList } from "./key-lists.js";
import { paintScheme, pickKeys } from "./paint/dialogs.js";
import { draft } from "./show-draft.js";
import { cell, following, group, slotField, smallButton, writer } from "./show-inputs.js";
import { Slot } from "./slot.js";
import { state } from "./state.js";
import { title } from "./words.js";

const SIDES = ["x", "y", "width", "height"];
const [LIST, RECTANGLE] = ["Named keys or tags", "A rectangle"];

/** A line of names, for a slot that holds a list of them. `spelt` gives what the file gets for the list. */
function keysField(slot, setting, spelt = (names) => names) {
  const line = slot.as((names) => [names].flat().join(", "), (text) => spelt(readKeyList(text)));
  return slotField(line, { type: "line", ...setting });
}

/** What a dialog calls with each new value of the key. Another tab may replace the draft while it is open. */
function setter(spot, key, after = () => {}) {
  const own = spot.table[key];
  const usual = spot.slot(key).value;
  return (value) => spot.find() && draft.edit(() => {
    put(spot.find(), key, value === usual ? own : value);
    after();
  });
}

function withPicker(node, spot, key, heading, after) {
  const onclick = () => pickKeys(heading, spot.slot(key).value, { isHeld: key === "held", onChange: setter(spot, key, after) });
  node.querySelector(".head").append(el("button.small", { "aria-label": `Choose ${heading.toLowerCase()}`, "data-focus": `${spot.id} pick ${key}`, onclick }, icon("brush"), "Choose"));
  return node;
}

/** `afterZone` is called, in the same edit, when a zone is chosen. */
export function zoneFields(spot, afterZone) {
  const [zone, { pixels, keys, groups }] = [spot.slot("zone"), state.layout];
  const tags = [...new Set([...pixels.flatMap((pixel) => pixel.tags), ...Object.keys(groups)])].sort();
  const starts = new Map([[LIST, [keys[0]?.key ?? tags[0] ?? "#0"]], [RECTANGLE, { x: 0, y: 0 }]]);
  const kind = zone.as((value) => (Array.isArray(value) ? LIST : isTable(value) ? RECTANGLE : value), (chosen) => {
    afterZone();
    return starts.get(chosen) ?? chosen;
  });
  const labelOf = (name) => (name ? title(name) : "The whole board");
  const menu = slotField(kind, { key: "zone", type: "choice", choices: [null, ...tags, LIST, RECTANGLE], labelOf, redraws: true });
  const staying = (empty) => new Slot(zone.get, (value) => zone.set(value ?? empty), zone.usual);
  return [
    withPicker(menu, spot, "zone", "The zone", afterZone),
    kind.value === LIST && keysField(staying([]), { key: "zone", label: "Keys or tags", placeholder: "W A S D" }),
    kind.value === RECTANGLE && group("zone", SIDES.map((key) => slotField(staying({}).at(key), { key, label: `Zone ${key}`, type: "float" }))),
  ];
}

export function heldField(spot) {
  const setting = { key: "held", label: "Only while held", placeholder: "Ctrl, or F1-F12" };
  const line = keysField(spot.slot("held"), setting, (names) => (names.length > 1 ? names : names[0]));
  line.classList.add("wide");
  return withPicker(line, spot, "held", "The keys to hold");
}

function schemeRow(scheme, firstName, n, id) {
  let name = firstName;
  const color = new Slot(() => scheme.value[name], (value) => scheme.set({ ...scheme.value, [name]: value }));
  const isClear = String(color.value).trim().toLowerCase() === "none";
  const rename = writer(new Slot(null, (typed) => {
    scheme.set(Object.fromEntries(Object.entries(scheme.value).map(([key, value]) => [key === name ? typed : key, value])));
    name = typed;
  }));
  function oninput({ target }) {
    const typed = target.value.trim();
    const isTaken = typed !== name && Object.hasOwn(scheme.value, typed);
    setMessage(problem, isTaken ? `${typed || "An empty name"} has a row already.` : null);
    if (!isTaken) rename(typed);
  }
  const remove = () => writer(scheme, true)(Object.fromEntries(Object.entries(scheme.value).filter(([key]) => key !== name)));
  const clear = el("input.unseen", { type: "checkbox", checked: isClear, onchange: () => writer(color, true)(isClear ? "white" : "none") });
  const problem = el("p.problem", { role: "alert", hidden: true });
  const row = el("li", {},
    el("div.cells", {},
      el("input.grow", { "aria-label": `Keys of row ${n + 1}`, value: name, placeholder: "W A S D", autocomplete: "off", oninput }),
      !isClear && cell(color, { type: "color", label: `Colour of row ${n + 1}` }),
      el("label.chip", { title: "Let what is below show through" }, clear, "Clear"),
      iconButton("close", `Remove row ${n + 1}`, remove, { "data-focus": `${id} scheme ${n}` })),
    problem);
  return following(row, () => row.setAttribute("data-key", `'${name}'`));
}

export function schemeField(spot) {
  const [scheme, { pixels, groups }] = [spot.slot("scheme"), state.layout];
  const paint = () => paintScheme(scheme.value, { onChange: setter(spot, "scheme") });
  function add() {
    const names = ["all", ...Object.keys(groups), ...pixels.map(({ key }, n) => key ?? `#${n}`)];
    writer(scheme, true)({ ...scheme.value, [names.find((name) => !Object.hasOwn(scheme.value, name)) ?? ""]: "white" });
  }
  return el("div.field.wide", { "data-key": "scheme" },
    el("div.head", {}, "Colours", el("span.grow"), smallButton(spot.id, "brush", "Paint", paint), smallButton(spot.id, "add", "Add a colour", add)),
    el("ul.rows", {}, Object.keys(scheme.value).map((name, n) => schemeRow(scheme, name, n, spot.id))),
    el("p.hint", {}, "Name keys, groups or ranges, such as W A S D, arrow, F1-F12 or #0-#15. The narrowest name wins."));
}
