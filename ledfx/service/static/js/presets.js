// Adding and renaming the presets of a show.

import { folded } from "./content.js";
import { field } from "./fields.js";
import { isTable } from "./json.js";
import { draft, tablesIn } from "./show-draft.js";
import { setOpen } from "./show-inputs.js";
import { Spot } from "./spot.js";

const isTaken = (spot, name) => Object.keys(spot.presets).some((other) => folded(other) === folded(name));
const idOf = (show, name) => new Spot("preset", {}, show, "preset", name).id;

export function presetsOf(show) {
  const presets = Object.entries(isTable(show.table.preset) ? show.table.preset : {}).filter(([, preset]) => isTable(preset));
  return presets.map(([name, preset]) => new Spot("preset", preset, show, "preset", name));
}

export function addPreset(show) {
  let number = 1;
  while (isTaken(show, `preset${number}`)) number++;
  setOpen(idOf(show, `preset${number}`), true);
  draft.edit(() => show.slot("preset").at(`preset${number}`).set({}));
}

/** All that use the preset follow its new name. */
export function presetNameField(spot) {
  const [show, name] = [spot.outer, spot.steps[1]];
  function rename(typed) {
    const wanted = typed?.trim();
    if (!wanted) throw new Error("give it a name");
    if (folded(wanted) !== folded(name) && isTaken(spot, wanted)) throw new Error("another preset has this name");
    setOpen(idOf(show, wanted), true);
    draft.edit(() => {
      show.table.preset = Object.fromEntries(Object.entries(show.table.preset).map(([key, preset]) => [key === name ? wanted : key, preset]));
      for (const part of tablesIn(show.table)) if (typeof part.preset === "string" && folded(part.preset) === folded(name)) part.preset = wanted;
    });
  }
  return field({ label: "Name of the preset", type: "line", default: name }, null, rename).node;
}
