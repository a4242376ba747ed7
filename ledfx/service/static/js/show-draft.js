// The show that is being edited. It is the service's JSON, so keys that no input knows stay in it.
//
// Each item and layer has an `id`. Those that came from the file refer to `base.text`, also after a save. So Undo can
// bring a removed item back with its comments.

import { ask, named } from "./api.js";
import { Draft } from "./draft.js";
import { clone, isTable } from "./json.js";
import { randomId } from "./storage.js";

/** The items or layers of a list, and all the layers inside them. */
const allParts = (parts) => (Array.isArray(parts) ? parts.flatMap((part) => [part, ...allParts(part.layer)]) : []);

export const newPartId = () => `new-${randomId()}`;

/** A copy of an item or a layer that the service takes as a new one. */
export function copyOf(part) {
  const copy = clone(part);
  for (const one of allParts([copy])) delete one.id;
  return copy;
}

/** The table and all the items, layers, masks, presets and shows that are written inside it. */
export function tablesIn(table) {
  const presets = isTable(table.preset) ? Object.values(table.preset) : [];
  return [table, ...[table.item, table.layer, table.mask, table.show, presets].flat().filter(isTable).flatMap(tablesIn)];
}

/** Of two keys that exclude each other the draft keeps both, so that one comes back when the other is cleared. */
export function playable(draftShow) {
  const show = clone(draftShow);
  for (const table of tablesIn(show)) {
    if (table.loop) delete table.repeat;
    if ("duration" in table) delete table.loops;
  }
  return show;
}

async function read(name) {
  if (!name) return undefined;
  try {
    const { show, revision, text } = await ask("GET", named("shows", name));
    const items = show.item ?? [];
    if (Array.isArray(items) && allParts(items).every(isTable)) return { value: { ...show, item: items }, revision, text };
    return { problem: `${name}: its items and layers are not lists of tables, so only a text editor can mend it` };
  } catch (error) {
    if (error.status === 404) return { isGone: true };
    if (error.status === 0 || error.status === 401) throw error;
    return { problem: error.message };
  }
}

class ShowDraft extends Draft {
  get show() {
    return this.value;
  }

  part(id) {
    return allParts(this.show.item).find((part) => part.id === id);
  }

  edit(change, gesture) {
    super.edit((show) => {
      change(show);
      for (const part of allParts(show.item)) part.id ??= newPartId();
    }, gesture);
  }
}

export const draft = new ShowDraft("show", {
  topic: "files",
  blank: () => ({ loop: true, transition: "crossfade", item: [] }),
  meaning: (show) => ({ ...playable({ ...show, item: show.item.map(copyOf) }), format: undefined }),
  read,
});
