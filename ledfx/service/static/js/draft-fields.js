// Fields that write to a draft, with every key that is pressed.

import { field, settingsOf } from "./fields.js";
import { put } from "./json.js";

/** A field whose changes `write` makes in the draft. */
export function draftField(draft, setting, value, write) {
  const gesture = Symbol();
  return field({ ...setting, isEager: true }, value, (changed) => draft.edit(() => write(changed), gesture)).node;
}

/** A field for each setting of an effect, which `table` holds as its `params`. `usual` overrides the effect's defaults. */
export function paramFields(draft, effect, table, usual = {}) {
  return (effect ? settingsOf(effect) : []).map(([name, setting]) =>
    draftField(draft, { ...setting, default: usual[name] ?? setting.default }, table.params?.[name], (value) => {
      table.params ??= {};
      put(table.params, name, value);
      if (!Object.keys(table.params).length) delete table.params;
    }));
}
