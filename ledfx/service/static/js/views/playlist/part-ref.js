// A reference to a show, an item, a layer, a mask or a preset in the draft.

import { isTable, put } from "../../core/json.js";
import { Binding } from "./binding.js";
import { inherited } from "./content.js";
import { draft } from "./show-draft.js";

export class PartRef {
  /** `kind` is "show", "item", "layer", "mask" or "preset". `steps` lead from the table of the `outer` part to this one. */
  constructor(kind, table, outer = null, ...steps) {
    Object.assign(this, { kind, table, outer, steps });
    /** Stable across redraws. */
    this.id = table.id ?? (outer ? [outer.id, ...steps].join("/") : "show");
  }

  /** The show that it is written in. */
  get show() {
    return this.kind === "show" ? this : this.outer.show;
  }

  /** The presets that it may use, by name. */
  get presets() {
    return { ...this.outer?.presets, ...(this.kind === "show" && isTable(this.table.preset) && this.table.preset) };
  }

  get inherited() {
    return this.kind === "show" ? {} : inherited(this.table, this.presets);
  }

  get resolved() {
    return { ...this.inherited, ...this.table };
  }

  get isTimed() {
    return this.kind === "item" || this.kind === "preset";
  }

  binding(key) {
    return new Binding(
      () => this.table[key],
      (value) => put(this.table, key, value),
      this.inherited[key],
    );
  }

  /** Its items or layers. A file may give a single one without a list around it. */
  parts(key) {
    const given = this.table[key];
    if (isTable(given)) return [new PartRef(key, given, this, key)];
    return Array.isArray(given) && given.every(isTable)
      ? given.map((part, place) => new PartRef(key, part, this, key, place))
      : [];
  }

  /** As `parts`, but the list itself, to be changed. */
  list(key) {
    this.table[key] = [this.table[key] ?? []].flat();
    return this.table[key];
  }

  /** Its table now, after another tab may have replaced the draft. Undefined if it is gone. */
  find() {
    if (this.table.id) return draft.part(this.table.id);
    return this.outer ? this.steps.reduce((table, step) => table?.[step], this.outer.find()) : draft.show;
  }
}
