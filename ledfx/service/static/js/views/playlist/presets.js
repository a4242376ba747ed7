// Adding and renaming the presets of a show.

import { foldCase } from "../../core/format.js";
import { isTable } from "../../core/json.js";
import { field } from "../../widgets/fields.js";
import { PartRef } from "./part-ref.js";
import { draft, tablesIn } from "./show-draft.js";
import { addPart, setOpen } from "./show-inputs.js";

const isTaken = (ref, name) => Object.keys(ref.presets).some((other) => foldCase(other) === foldCase(name));
const idOf = (show, name) => new PartRef("preset", {}, show, "preset", name).id;

export function presetsOf(show) {
  const presets = Object.entries(isTable(show.table.preset) ? show.table.preset : {}).filter(([, preset]) =>
    isTable(preset),
  );
  return presets.map(([name, preset]) => new PartRef("preset", preset, show, "preset", name));
}

export function addPreset(show) {
  let number = 1;
  while (isTaken(show, `preset${number}`)) number++;
  setOpen(idOf(show, `preset${number}`), true);
  addPart(() => show.binding("preset").at(`preset${number}`).set({}));
}

/** All that use the preset follow its new name. */
export function presetNameField(ref) {
  const [show, name] = [ref.outer, ref.steps[1]];
  function rename(typed) {
    const wanted = typed?.trim();
    if (!wanted) throw new Error("give it a name");
    if (foldCase(wanted) !== foldCase(name) && isTaken(ref, wanted)) throw new Error("another preset has this name");
    setOpen(idOf(show, wanted), true);
    draft.edit(() => {
      show.table.preset = Object.fromEntries(
        Object.entries(show.table.preset).map(([key, preset]) => [key === name ? wanted : key, preset]),
      );
      for (const part of tablesIn(show.table))
        if (typeof part.preset === "string" && foldCase(part.preset) === foldCase(name)) part.preset = wanted;
    });
  }
  return field({ label: "Name of the preset", type: "line", default: name }, null, rename).node;
}
