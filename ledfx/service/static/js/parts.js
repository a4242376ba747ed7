// The list of a show's items, and in each the list of its layers.

import { addLayer, inherited, labelOf, ownContent, resolved, setContent, sourceMenu, thumbnailOf } from "./content.js";
import { $, el, icon, iconButton, setText } from "./dom.js";
import { put } from "./json.js";
import { pickSource } from "./picker.js";
import { makeGrip } from "./reorder.js";
import { copyOf, draft } from "./show-draft.js";
import { effectFields, layingFields, newLayer, transitionFields } from "./show-fields.js";
import { forThisTab } from "./storage.js";
import { counted, percent } from "./words.js";

const WITH_INPUTS = "id effect media show layer params duration transition blend opacity zone".split(" ");

const opened = new Set(forThisTab.get("open-parts"));

function setOpen(id, isOpen) {
  opened[isOpen ? "add" : "delete"](id);
  forThisTab.set("open-parts", [...opened]);
}

draft.addEventListener("change", ({ detail: what }) => {
  if (what === "opened") for (const id of opened) setOpen(id, false);
});

export function partList(parts, isItem) {
  return el(isItem ? "ol.list.items" : "ol.list", {}, parts.map((part) => partRow(part, parts, isItem)));
}

function summary(part, isItem) {
  const { transition, blend, opacity, zone, layer } = resolved(part);
  const way = isItem && (transition ?? draft.show.transition);
  return [
    way && (typeof way === "string" ? way : (way.type ?? "crossfade")),
    !isItem && (blend ?? "normal"),
    typeof opacity === "number" && percent(opacity),
    zone && (typeof zone === "string" ? zone : "zone"),
    Array.isArray(layer) && counted(layer.length, "layer"),
  ].filter(Boolean).join(" · ");
}

function partRow(part, parts, isItem) {
  const [place, label, id] = [parts.indexOf(part), labelOf(part), part.id];
  const action = (symbol, verb, act, more) => iconButton(symbol, `${verb} ${label}`, act, { "data-focus": `${id} ${verb}`, ...more });
  function move(to) {
    if (to === place || !(to in parts)) return;
    draft.edit(() => parts.splice(to, 0, ...parts.splice(place, 1)));
    $(`.part[data-id="${id}"] > .line`).scrollIntoView({ block: "nearest" });
  }
  function toggle() {
    setOpen(id, !opened.has(id));
    toggler.setAttribute("aria-expanded", opened.has(id));
    if (opened.has(id)) row.append(details(part, parts, isItem));
    else row.querySelector(".details").remove();
  }
  function onrefresh() {
    setText(about, summary(part, isItem));
    if (duration) duration.placeholder = usualDuration(part);
  }
  const onreveal = () => opened.has(id) || toggle();

  const about = el("small", {}, summary(part, isItem));
  const duration = isItem && durationInput(part, label);
  const grip = action("grip", "Reorder", () => {}, { title: "Drag, or use the arrow keys" });
  const toggler = el("button.opener", { "aria-expanded": String(opened.has(id)), "data-focus": id, onclick: toggle },
    thumbnailOf(part), el("span.text", {}, el("b", {}, label), about));
  const row = el("li.card.part", { "data-id": id, "data-key": `${isItem ? "item" : "layer"} ${place + 1}`, onrefresh, onreveal },
    el("div.line", {}, grip, toggler, duration,
      el("div.nudges", {},
        action("up", "Move up", () => move(place - 1), { "aria-disabled": String(place === 0) }),
        action("down", "Move down", () => move(place + 1), { "aria-disabled": String(place === parts.length - 1) }))),
    opened.has(id) && details(part, parts, isItem));
  grip.classList.add("grip");
  makeGrip(grip, row, move);
  return row;
}

function usualDuration(item) {
  const { loops, effect } = resolved(item);
  return loops ? `${loops}×` : (inherited(item).duration ?? (effect ? (draft.show.each ?? "10s") : "auto"));
}

function durationInput(item, label) {
  const gesture = Symbol();
  const oninput = ({ target }) => draft.edit(() => {
    const typed = target.value.trim();
    put(item, "duration", typed === "" ? null : /^\d+(\.\d+)?$/.test(typed) ? Number(typed) : typed);
  }, gesture);
  const about = { "aria-label": `Duration of ${label}`, title: "Seconds, or 500ms, 2m, 1:30", "data-key": "duration" };
  return el("input.duration", { value: item.duration, placeholder: usualDuration(item), ...about, oninput });
}

function details(part, parts, isItem) {
  const { id } = part;
  const button = (symbol, text, onclick) => el("button.small", { "data-focus": `${id} ${text}`, onclick }, icon(symbol), text);
  const onchange = ({ target }) => draft.edit(() => setContent(part, JSON.parse(target.value), isItem));
  const others = Object.keys(part).filter((key) => !WITH_INPUTS.includes(key) && !(key === "loops" && "duration" in part));
  const hasLayers = Array.isArray(part.layer);

  async function layOn() {
    const content = await pickSource("Add a layer");
    if (!content || !draft.part(id)) return; // another tab may have changed the draft meanwhile
    const layer = newLayer(content);
    setOpen(layer.id, true);
    draft.edit(() => addLayer(draft.part(id), layer, isItem));
  }
  const duplicate = () => draft.edit(() => parts.splice(parts.indexOf(part) + 1, 0, copyOf(part)));
  const remove = () => draft.edit(() => parts.splice(parts.indexOf(part), 1));

  return el("div.details", {},
    hasLayers && [el("h3", {}, "Layers, bottom first"), partList(part.layer, false)],
    el("div.fields", {},
      !hasLayers && el("div.field", {},
        el("div.head", {}, el("label", { for: `${id}-source` }, "Source")),
        sourceMenu({ id: `${id}-source`, "data-focus": `${id} source`, onchange }, ownContent(part), labelOf(ownContent(part)))),
      effectFields(part)),
    el("div.fields", {}, isItem && transitionFields(part, "As the show"), layingFields(part, isItem)),
    others.length > 0 && el("p.hint", {}, `Also in the file, and kept: ${others.join(", ")}.`),
    el("div.row", {},
      isItem && button("layers", "Add a layer", layOn),
      button("copy", "Duplicate", duplicate),
      (isItem || parts.length > 1) && button("delete", "Remove", remove)));
}
