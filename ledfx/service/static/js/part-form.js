// What an open item, layer, mask or preset shows: the common inputs in front, and the rest in folds.
// A part may hold other parts. `rows` draws those: `rows.list(spot, key)`, `rows.one(spot)` and `rows.show(spot)`.

import { calendarFold } from "./calendar-fields.js";
import { addLayer, hasContent, labelOf, ownContent, setContent, sourceMenu } from "./content.js";
import { el, newId } from "./dom.js";
import { isTable } from "./json.js";
import { schemeField } from "./key-fields.js";
import { pickSource } from "./picker.js";
import { pictureFold } from "./picture-fields.js";
import { presetNameField } from "./presets.js";
import { copyOf, draft, newPartId } from "./show-draft.js";
import * as fields from "./show-fields.js";
import { fold, keyField, setOpen, smallButton } from "./show-inputs.js";
import { Spot } from "./spot.js";

const WITHOUT_FIELD = ["id", "effect", "media", "show", "layer", "params"];

/** What a part can show besides an effect or a file, as pairs of content and label. */
export const otherSources = (spot) => [
  [{ scheme: { all: "navy" } }, "Colour scheme"],
  [{ media: "." }, "Slide show of a folder"],
  [{ show: { item: [{ effect: "rainbow" }] } }, "Inner show"],
  ...Object.entries(spot.presets).filter(([, preset]) => hasContent(preset) && preset !== spot.table).map(([name]) => [{ preset: name }, `Preset ${name}`]),
];

function sourceField(spot) {
  const { table, isTimed, presets } = spot;
  const [id, content] = [newId(), ownContent(table)];
  const others = [...otherSources(spot), ...(spot.kind === "preset" ? [[{}, "Nothing of its own"]] : [])];
  const onchange = ({ target }) => draft.edit(() => setContent(table, JSON.parse(target.value), isTimed, presets));
  const menu = sourceMenu({ id, "data-focus": `${spot.id} source`, onchange }, content, labelOf(content), others);
  return el("div.field.source", {}, el("div.head", {}, el("label", { for: id }, "Source")), menu);
}

function maskFold(spot, rows) {
  const [{ table, id }, { mask }] = [spot, spot.resolved];
  function setMask(content) {
    setOpen(`${id}/mask`, true);
    if (content && spot.find()) draft.edit(() => (spot.find().mask = content));
  }
  const add = async () => setMask(await pickSource("Add a mask", otherSources(spot)));
  const isOwn = isTable(table.mask);
  const asTable = () => setMask(isTable(mask) ? copyOf(mask) : { media: mask });
  const remove = () => draft.edit(() => removeMask(table));
  return fold(spot, "Mask", ["mask", "invert_mask"],
    isOwn && el("ul.list.wide", {}, rows.one(new Spot("mask", table.mask, spot, "mask"))),
    !isOwn && el("div.field.wide", { "data-key": "mask" },
      el("p.hint", {}, mask ? `The mask is ${isTable(mask) ? labelOf(mask) : mask}.` : "It shows only where its mask, a picture or an effect, is bright."),
      el("div.row", {},
        mask ? smallButton(id, "edit", "Edit the mask", asTable) : smallButton(id, "add", "Add a mask", add),
        table.mask != null && smallButton(id, "delete", "Remove the mask", remove))),
    (mask || table.invert_mask != null) && keyField(spot, "invert_mask", { label: "Show where it is dark", type: "bool", default: false }));
}

function removeMask(table) {
  delete table.mask;
  delete table.invert_mask;
}

function actions(spot) {
  const { id, kind, outer, steps: [key, place = 0] } = spot;
  async function layOn() {
    const content = await pickSource("Add a layer", otherSources(spot));
    const part = spot.find(); // another tab may have changed the draft meanwhile
    if (!content || !part) return;
    const layer = fields.newLayer(content);
    if (part.id) layer.id = newPartId();
    setOpen(layer.id ?? `${id}/layer/${spot.parts("layer").length || 1}`, true);
    draft.edit(() => addLayer(part, layer, spot.isTimed, spot.presets));
  }
  function remove() {
    if (kind === "mask") removeMask(outer.table);
    else if (kind === "preset") outer.slot("preset").at(place).set(null);
    else outer.list(key).splice(place, 1);
  }
  const duplicate = () => draft.edit(() => outer.list(key).splice(place + 1, 0, copyOf(spot.table)));
  return el("div.row", {},
    hasContent(spot.resolved) && smallButton(id, "layers", kind === "layer" ? "Add a layer inside" : "Add a layer", layOn),
    (kind === "item" || kind === "layer") && smallButton(id, "copy", "Duplicate", duplicate),
    (kind !== "layer" || outer.parts("layer").length > 1) && smallButton(id, "delete", "Remove", () => draft.edit(remove)));
}

export function partForm(spot, rows) {
  const { table, isTimed } = spot;
  const hasLayers = spot.parts("layer").length > 0;
  const form = el("div.details", {},
    spot.kind === "preset" && el("div.fields", {}, presetNameField(spot)),
    hasLayers && [el("h3", {}, "Layers, bottom first"), rows.list(spot, "layer")],
    el("div.fields", {},
      !hasLayers && sourceField(spot),
      fields.pathFields(spot),
      fields.effectFields(spot),
      isTable(spot.resolved.scheme) && schemeField(spot)),
    isTable(table.show) && rows.show(new Spot("show", table.show, spot, "show")),
    el("div.fields", {}, isTimed && fields.loopsField(spot), fields.layingFields(spot), isTimed && fields.transitionFields(spot, "As the show")),
    el("div.folds", {},
      pictureFold(spot), fields.motionFold(spot), maskFold(spot, rows), fields.keysFold(spot), isTimed && calendarFold(spot), fields.presetFold(spot)));
  const known = new Set([...WITHOUT_FIELD, ...(isTimed ? ["duration"] : [])]);
  for (const node of form.querySelectorAll("[data-key]")) if (!node.parentNode.closest("[data-key]")) known.add(node.dataset.key);
  const strays = Object.keys(table).filter((key) => !known.has(key)).map((key) => fields.strayField(spot.slot(key), key, key));
  form.append(el("div.fields", {}, strays), actions(spot));
  return form;
}
