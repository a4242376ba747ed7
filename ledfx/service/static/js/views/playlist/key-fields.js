// The inputs that name keys or pixels: a zone, the keys to hold, and a colour scheme.

import { el, icon, iconButton, setMessage } from "../../core/dom.js";
import { title } from "../../core/format.js";
import { isTable, put } from "../../core/json.js";
import { state } from "../../core/state.js";
import { paintScheme, pickKeys } from "../paint/dialogs.js";
import { Binding } from "./binding.js";
import { readKeyList } from "./key-lists.js";
import { draft } from "./show-draft.js";
import { boundField, cell, group, refreshable, smallButton, writer } from "./show-inputs.js";

const SIDES = ["x", "y", "width", "height"];
const [LIST, RECTANGLE] = ["Named keys or tags", "A rectangle"];

/** A line of names, for a binding that holds a list of them. `format` returns what the file gets for the list. */
function keysField(binding, setting, format = (names) => names) {
  const line = binding.as(
    (names) => [names].flat().join(", "),
    (text) => format(readKeyList(text)),
  );
  return boundField(line, { type: "line", ...setting });
}

/** What a dialog calls with each new value of the key. Another tab may replace the draft while it is open. */
function setter(ref, key, after = () => {}) {
  const own = ref.table[key];
  const fallback = ref.binding(key).value;
  return (value) =>
    ref.find() &&
    draft.edit(() => {
      put(ref.find(), key, value === fallback ? own : value);
      after();
    });
}

function withPicker(node, ref, key, heading, after) {
  const onclick = () =>
    pickKeys(heading, ref.binding(key).value, { isHeld: key === "held", onChange: setter(ref, key, after) });
  node
    .querySelector(".head")
    .append(
      el(
        "button.small",
        { "aria-label": `Choose ${heading.toLowerCase()}`, "data-focus": `${ref.id} pick ${key}`, onclick },
        icon("brush"),
        "Choose",
      ),
    );
  return node;
}

/** `afterZone` is called, in the same edit, when a zone is chosen. */
export function zoneFields(ref, afterZone) {
  const [zone, { pixels, keys, groups }] = [ref.binding("zone"), state.layout];
  const tags = [...new Set([...pixels.flatMap((pixel) => pixel.tags), ...Object.keys(groups)])].sort();
  const starts = new Map([
    [LIST, [keys[0]?.key ?? tags[0] ?? "#0"]],
    [RECTANGLE, { x: 0, y: 0 }],
  ]);
  const kind = zone.as(
    (value) => (Array.isArray(value) ? LIST : isTable(value) ? RECTANGLE : value),
    (chosen) => {
      afterZone();
      return starts.get(chosen) ?? chosen;
    },
  );
  const labelOf = (name) => (name ? title(name) : "The whole board");
  const menu = boundField(kind, {
    key: "zone",
    type: "choice",
    choices: [null, ...tags, LIST, RECTANGLE],
    labelOf,
    redraws: true,
  });
  const required = (empty) => new Binding(zone.get, (value) => zone.set(value ?? empty), zone.fallback);
  return [
    withPicker(menu, ref, "zone", "The zone", afterZone),
    kind.value === LIST && keysField(required([]), { key: "zone", label: "Keys or tags", placeholder: "W A S D" }),
    kind.value === RECTANGLE &&
      group(
        "zone",
        SIDES.map((key) => boundField(required({}).at(key), { key, label: `Zone ${key}`, type: "float" })),
      ),
  ];
}

export function heldField(ref) {
  const setting = { key: "held", label: "Only while held", placeholder: "Ctrl, or F1-F12" };
  const line = keysField(ref.binding("held"), setting, (names) => (names.length > 1 ? names : names[0]));
  line.classList.add("wide");
  return withPicker(line, ref, "held", "The keys to hold");
}

function schemeRow(scheme, firstName, n, id) {
  let name = firstName;
  const color = new Binding(
    () => scheme.value[name],
    (value) => scheme.set({ ...scheme.value, [name]: value }),
  );
  const isClear = String(color.value).trim().toLowerCase() === "none";
  const rename = writer(
    new Binding(null, (typed) => {
      scheme.set(
        Object.fromEntries(Object.entries(scheme.value).map(([key, value]) => [key === name ? typed : key, value])),
      );
      name = typed;
    }),
  );
  function oninput({ target }) {
    const typed = target.value.trim();
    const isTaken = typed !== name && Object.hasOwn(scheme.value, typed);
    setMessage(problem, isTaken ? `${typed || "An empty name"} has a row already.` : null);
    if (!isTaken) rename(typed);
  }
  const remove = () =>
    writer(scheme, true)(Object.fromEntries(Object.entries(scheme.value).filter(([key]) => key !== name)));
  const clear = el("input.unseen", {
    type: "checkbox",
    checked: isClear,
    onchange: () => writer(color, true)(isClear ? "white" : "none"),
  });
  const problem = el("p.problem", { role: "alert", hidden: true });
  const row = el(
    "li",
    {},
    el(
      "div.cells",
      {},
      el("input.grow", {
        "aria-label": `Keys of row ${n + 1}`,
        value: name,
        placeholder: "W A S D",
        autocomplete: "off",
        oninput,
      }),
      !isClear && cell(color, { type: "color", label: `Colour of row ${n + 1}` }),
      el("label.chip", { title: "Let what is below show through" }, clear, "Clear"),
      iconButton("close", `Remove row ${n + 1}`, remove, { "data-focus": `${id} scheme ${n}` }),
    ),
    problem,
  );
  return refreshable(row, () => row.setAttribute("data-key", name));
}

export function schemeField(ref) {
  const [scheme, { pixels, groups }] = [ref.binding("scheme"), state.layout];
  const paint = () => paintScheme(scheme.value, { onChange: setter(ref, "scheme") });
  function add() {
    const names = ["all", ...Object.keys(groups), ...pixels.map(({ key }, n) => key ?? `#${n}`)];
    writer(
      scheme,
      true,
    )({ ...scheme.value, [names.find((name) => !Object.hasOwn(scheme.value, name)) ?? ""]: "white" });
  }
  return el(
    "div.field.wide",
    { "data-key": "scheme" },
    el(
      "div.head",
      {},
      "Colours",
      el("span.grow"),
      smallButton(ref.id, "brush", "Paint", paint),
      smallButton(ref.id, "add", "Add a colour", add),
    ),
    el(
      "ul.rows",
      {},
      Object.keys(scheme.value).map((name, n) => schemeRow(scheme, name, n, ref.id)),
    ),
    el("p.hint", {}, "Name keys, groups or ranges, such as W A S D, arrow, F1-F12 or #0-#15. The narrowest name wins."),
  );
}
