// The rows of a show's items and presets, and in each those of its layers, its mask and its inner show.

import { el, icon, iconButton, setText } from "../../core/dom.js";
import { percent, plural } from "../../core/format.js";
import { isTable } from "../../core/json.js";
import { missingFiles, missingText } from "../../core/references.js";
import { parseTypedTime } from "../../core/time.js";
import { makeDragHandle } from "../../widgets/reorder.js";
import { replaceThumbnail } from "../../widgets/thumbnails.js";
import { labelOf, thumbnailOf } from "./content.js";
import { otherSources, partForm } from "./part-form.js";
import { addPreset, presetsOf } from "./presets.js";
import { draft } from "./show-draft.js";
import { showFields } from "./show-fields.js";
import { addPart, fold, isOpen, refreshable, setOpen, smallButton, writer } from "./show-inputs.js";
import { pickSource } from "./source-picker.js";

const ROWS = { list: partList, one: partRow, show: innerShow };

export function partList(outer, key) {
  return el(outer.outer ? "ol.list" : "ol.list.items", {}, outer.parts(key).map(partRow));
}

export function addItemButton(show) {
  async function onclick() {
    const item = await pickSource("Add an item", otherSources(show));
    const table = show.find(); // another tab may have changed the draft meanwhile
    if (item && table) addPart(() => (table.item = [table.item ?? [], item].flat()));
  }
  return el(
    "button.add",
    { "data-focus": `${show.id} add`, onclick },
    icon("add"),
    show.outer ? "Add an inner item" : "Add an item",
  );
}

/** All of a show but its items. */
export function showOptions(show) {
  return [
    showFields(show),
    fold(
      show,
      "Presets",
      [],
      el("p.hint.wide", {}, "A preset holds settings that several items or layers share."),
      el("ul.list.wide", {}, presetsOf(show).map(partRow)),
      el(
        "div.row",
        {},
        smallButton(show.id, "add", "Add a preset", () => addPreset(show)),
      ),
    ),
  ];
}

function innerShow(show) {
  return el(
    "div.inner-show",
    { "data-key": "show" },
    el("h3", {}, "Items of the inner show"),
    partList(show, "item"),
    addItemButton(show),
    fold(show, "The whole inner show", ["loop", "repeat", "shuffle", "each", "transition", "music"], showOptions(show)),
  );
}

function missingNote(part) {
  const missing = missingFiles(part);
  return missing.includes(part.media ?? part.show) ? "not in Files" : missingText(missing);
}

function summary(ref) {
  const { at, transition, blend, opacity, zone, layer, mask, held, when, hours, days, dates } = ref.resolved;
  const way = ref.isTimed && (transition ?? (ref.kind === "item" && ref.show.table.transition));
  return [
    missingNote(ref.resolved),
    ref.kind === "preset" && ref.table.effect,
    ref.isTimed && at != null && `at ${at}`,
    ref.isTimed && [hours, days, dates],
    way && (isTable(way) ? (way.type ?? "crossfade") : way),
    ref.kind === "layer" && (blend ?? "normal"),
    typeof opacity === "number" && percent(opacity),
    zone && (typeof zone === "string" ? zone : "zone"),
    mask && "masked",
    held && `while ${held} is held`,
    isTable(when) && `depends on ${Object.keys(when).join(", ")}`,
    Array.isArray(layer) && plural(layer.length, "layer"),
  ]
    .flat(2)
    .filter(Boolean)
    .join(" · ");
}

function partRow(ref) {
  const {
    id,
    kind,
    table,
    outer,
    steps: [key, place = 0],
  } = ref;
  const label = kind === "preset" ? place : labelOf(table);
  const count = kind === "item" || kind === "layer" ? [outer.table[key]].flat().length : 0;
  const action = (symbol, verb, act, more) =>
    iconButton(symbol, `${verb} ${label}`, act, { "data-focus": `${id} ${verb}`, ...more });
  function move(to) {
    if (to === place || to < 0 || to >= count) return;
    const view = row.closest(".view");
    draft.edit(() => {
      const parts = outer.list(key);
      parts.splice(to, 0, ...parts.splice(place, 1));
    });
    view
      .querySelector(`.part[data-id="${CSS.escape(outer.parts(key)[to].id)}"] > .line`)
      .scrollIntoView({ block: "nearest" });
  }
  function toggle() {
    setOpen(id, !isOpen(id));
    toggler.setAttribute("aria-expanded", isOpen(id));
    if (isOpen(id)) row.append(partForm(ref, ROWS));
    else row.querySelector(".details").remove();
  }
  const onreveal = () => isOpen(id) || toggle();

  const [name, about] = [el("b"), el("small")];
  const grip = count > 0 && action("grip", "Reorder", () => {}, { title: "Drag, or use the arrow keys" });
  const toggler = el(
    "button.opener",
    { "aria-expanded": String(isOpen(id)), "data-focus": id, onclick: toggle },
    thumbnailOf(ref.resolved),
    el("span.text", {}, name, about),
  );
  const step = kind === "mask" ? "mask" : `${kind} ${place}`;
  const row = el(
    "li.card.part",
    { "data-id": id, "data-key": step, onreveal },
    el(
      "div.line",
      {},
      grip,
      toggler,
      ref.isTimed && durationInput(ref, label),
      grip &&
        el(
          "div.nudges",
          {},
          action("up", "Move up", () => move(place - 1), { "aria-disabled": String(place === 0) }),
          action("down", "Move down", () => move(place + 1), { "aria-disabled": String(place === count - 1) }),
        ),
    ),
    kind === "item" && !outer.outer && el("p.undue", { hidden: true }),
    isOpen(id) && partForm(ref, ROWS),
  );
  if (grip) {
    grip.classList.add("grip");
    makeDragHandle(grip, row, move);
  }
  return refreshable(row, () => {
    setText(name, kind === "preset" ? label : labelOf(table));
    setText(about, summary(ref));
    about.classList.toggle("missing", missingFiles(ref.resolved).length > 0);
    replaceThumbnail(toggler.firstChild, thumbnailOf(ref.resolved));
  });
}

function usualDuration(ref) {
  const { loops, effect, scheme } = ref.resolved;
  const next = ref.kind === "item" ? [ref.show.table.item].flat()[(ref.steps[1] ?? 0) + 1] : {};
  if (next ? next.at != null : ref.show.table.music && !loops && ref.inherited.duration == null) return "auto";
  return loops ? `${loops}×` : (ref.inherited.duration ?? (effect || scheme ? (ref.show.table.each ?? "10s") : "auto"));
}

function durationInput(ref, label) {
  const write = writer(ref.binding("duration"));
  const about = { "aria-label": `Duration of ${label}`, title: "Seconds, or 500ms, 2m, 1:30", "data-key": "duration" };
  const input = el("input.duration", { ...about, oninput: () => write(parseTypedTime(input.value)) });
  return refreshable(input, () => {
    if (document.activeElement !== input) input.value = ref.table.duration ?? "";
    input.placeholder = usualDuration(ref);
  });
}
