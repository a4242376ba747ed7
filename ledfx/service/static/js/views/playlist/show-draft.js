// The show that is being edited. It is the service's JSON, so keys that no input knows stay in it.
//
// Each item and layer has an `id`. Those that came from the file refer to `base.text`, also after a save. So Undo can
// bring a removed item back with its comments.

import { $ } from "../../core/dom.js";
import { clone, isTable } from "../../core/json.js";
import { randomId } from "../../core/storage.js";
import { Draft } from "../../drafts/draft.js";
import { fileReader } from "../../drafts/draft-files.js";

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
  return [
    table,
    ...[table.item, table.layer, table.mask, table.show, presets].flat().filter(isTable).flatMap(tablesIn),
  ];
}

/** The show to send. The draft keeps both of two exclusive keys, so that clearing one brings the other back. */
export function playable(draftShow) {
  const show = clone(draftShow);
  for (const table of tablesIn(show)) {
    if (table.loop) delete table.repeat;
    if ("duration" in table) delete table.loops;
  }
  return show;
}

const read = fileReader("shows", ({ show, revision, text }, name) => {
  const items = show.item ?? [];
  if (Array.isArray(items) && allParts(items).every(isTable))
    return { value: { ...show, item: items }, revision, text };
  return { problem: `${name}: its items and layers are not lists of tables, so only a text editor can mend it` };
});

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
  normalize: (show) => ({ ...playable({ ...show, item: show.item.map(copyOf) }), format: undefined }),
  read,
  editor: $("#playlist-view"),
});
