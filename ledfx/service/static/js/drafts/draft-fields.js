// Fields that write to a draft on every keystroke.

import { put } from "../core/json.js";
import { field, settingsOf } from "../widgets/fields.js";

/** A field whose changes `write` makes in the draft. */
export function draftField(draft, setting, value, write) {
  const gesture = Symbol();
  return field({ ...setting, emitsOnInput: true }, value, (changed) => draft.edit(() => write(changed), gesture)).node;
}

/** A field for each setting of an effect, which `table` holds as its `params`. `fallback` overrides the effect's defaults. */
export function paramFields(draft, effect, table, fallback = {}) {
  return (effect ? settingsOf(effect) : []).map(([name, setting]) =>
    draftField(draft, { ...setting, default: fallback[name] ?? setting.default }, table.params?.[name], (value) => {
      table.params ??= {};
      put(table.params, name, value);
      if (!Object.keys(table.params).length) delete table.params;
    }),
  );
}
