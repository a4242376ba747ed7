// The form of an item, a layer, a mask or a preset: the common inputs in front, and the rest in folds.
// A part may hold other parts. `rows` draws those: `rows.list(part, key)`, `rows.one(part)` and `rows.show(part)`.

import { el, newId } from "../../core/dom.js";
import { isTable } from "../../core/json.js";
import { sourceMenu } from "../../widgets/source-menu.js";
import { calendarFold } from "./calendar-fields.js";
import { addLayer, hasContent, labelOf, ownContent, setContent } from "./content.js";
import { schemeField } from "./key-fields.js";
import { cueFold } from "./music.js";
import { PartRef } from "./part-ref.js";
import { pictureFold } from "./picture-fields.js";
import { presetNameField } from "./presets.js";
import { copyOf, draft, newPartId } from "./show-draft.js";
import * as fields from "./show-fields.js";
import { addPart, fold, keyField, setOpen, smallButton } from "./show-inputs.js";
import { pickSource } from "./source-picker.js";
import { whenFold } from "./when-fields.js";

const WITHOUT_FIELD = ["id", "effect", "media", "show", "layer", "params"];

/** What a part can show besides an effect or a file, as pairs of content and label. */
export const otherSources = (ref) => [
  [{ scheme: { all: "navy" } }, "Colour scheme"],
  [{ media: "." }, "Slide show of a folder"],
  [{ show: { item: [{ effect: "rainbow" }] } }, "Inner show"],
  ...Object.entries(ref.presets)
    .filter(([, preset]) => hasContent(preset) && preset !== ref.table)
    .map(([name]) => [{ preset: name }, `Preset ${name}`]),
];

function sourceField(ref) {
  const { table, kind, presets } = ref;
  const [id, content] = [newId(), ownContent(table)];
  const others = [...otherSources(ref), ...(kind === "preset" ? [[{}, "Nothing of its own"]] : [])];
  const onchange = ({ target }) => draft.edit(() => setContent(table, JSON.parse(target.value), kind, presets));
  const menu = sourceMenu({ id, "data-focus": `${ref.id} source`, onchange }, content, labelOf(content), others);
  const key = ["effect", "media", "show"].find((one) => typeof content[one] === "string");
  return el("div.field.source", { "data-key": key }, el("div.head", {}, el("label", { for: id }, "Source")), menu);
}

function maskFold(ref, rows) {
  const [{ table, id }, { mask }] = [ref, ref.resolved];
  function setMask(content) {
    setOpen(`${id}/mask`, true);
    if (content && ref.find()) addPart(() => (ref.find().mask = content));
  }
  const add = async () => setMask(await pickSource("Add a mask", otherSources(ref)));
  const isOwn = isTable(table.mask);
  const asTable = () => setMask(isTable(mask) ? copyOf(mask) : { media: mask });
  const remove = () => draft.edit(() => removeMask(table));
  return fold(
    ref,
    "Mask",
    ["mask", "invert_mask"],
    isOwn && el("ul.list.wide", {}, rows.one(new PartRef("mask", table.mask, ref, "mask"))),
    !isOwn &&
      el(
        "div.field.wide",
        { "data-key": "mask" },
        el(
          "p.hint",
          {},
          mask
            ? `The mask is ${isTable(mask) ? labelOf(mask) : mask}.`
            : "It shows only where its mask, a picture or an effect, is bright.",
        ),
        el(
          "div.row",
          {},
          mask ? smallButton(id, "edit", "Edit the mask", asTable) : smallButton(id, "add", "Add a mask", add),
          table.mask != null && smallButton(id, "delete", "Remove the mask", remove),
        ),
      ),
    (mask || table.invert_mask != null) &&
      keyField(ref, "invert_mask", { label: "Show where it is dark", type: "bool", default: false }),
  );
}

function removeMask(table) {
  delete table.mask;
  delete table.invert_mask;
}

function addLayerButton(ref) {
  const { id, kind } = ref;
  async function pickLayer() {
    const content = await pickSource("Add a layer", otherSources(ref));
    const part = ref.find(); // another tab may have changed the draft meanwhile
    if (!content || !part) return;
    const layer = fields.newLayer(content);
    if (part.id) layer.id = newPartId();
    setOpen(layer.id ?? `${id}/layer/${ref.parts("layer").length || 1}`, true);
    addPart(() => addLayer(part, layer, kind, ref.presets));
  }
  return smallButton(id, "layers", kind === "layer" ? "Add a layer inside" : "Add a layer", pickLayer);
}

function actions(ref) {
  const {
    id,
    kind,
    outer,
    steps: [key, place = 0],
  } = ref;
  function remove() {
    if (kind === "mask") removeMask(outer.table);
    else if (kind === "preset") outer.binding("preset").at(place).set(null);
    else outer.list(key).splice(place, 1);
  }
  const duplicate = () => addPart(() => outer.list(key).splice(place + 1, 0, copyOf(ref.table)));
  return el(
    "div.row",
    {},
    hasContent(ref.resolved) && !ref.parts("layer").length && addLayerButton(ref),
    (kind === "item" || kind === "layer") && smallButton(id, "copy", "Duplicate", duplicate),
    (kind !== "layer" || outer.parts("layer").length > 1) &&
      smallButton(id, "delete", "Remove", () => draft.edit(remove)),
  );
}

export function partForm(ref, rows) {
  const { table, isTimed } = ref;
  const hasLayers = ref.parts("layer").length > 0;
  const form = el(
    "div.details",
    {},
    ref.kind === "preset" && el("div.fields", {}, presetNameField(ref)),
    hasLayers && [
      el("h3", {}, "Layers, bottom first"),
      rows.list(ref, "layer"),
      el("div.row", {}, addLayerButton(ref)),
      el("h3", {}, `The whole ${ref.kind}, with all its layers`),
    ],
    el(
      "div.fields",
      {},
      !hasLayers && sourceField(ref),
      fields.pathFields(ref),
      fields.effectFields(ref),
      isTable(ref.resolved.scheme) && schemeField(ref),
    ),
    isTable(table.show) && rows.show(new PartRef("show", table.show, ref, "show")),
    el(
      "div.fields",
      {},
      isTimed && fields.loopsField(ref),
      fields.blendFields(ref),
      isTimed && fields.transitionFields(ref, "As the show"),
    ),
    el(
      "div.folds",
      {},
      cueFold(ref),
      pictureFold(ref),
      fields.motionFold(ref),
      maskFold(ref, rows),
      fields.keysFold(ref),
      isTimed && calendarFold(ref),
      whenFold(ref),
      fields.presetFold(ref),
    ),
  );
  const known = new Set([...WITHOUT_FIELD, ...(isTimed ? ["duration"] : [])]);
  for (const node of form.querySelectorAll("[data-key]"))
    if (!node.parentNode.closest("[data-key]")) known.add(node.dataset.key);
  const unknownKeys = Object.keys(table)
    .filter((key) => !known.has(key))
    .map((key) => fields.unknownKeyField(ref.binding(key), key, key));
  form.append(el("div.fields", {}, unknownKeys), actions(ref));
  return form;
}
