// A getter and a setter for one value of the draft.

import { clone, isTable, put } from "../../core/json.js";

/** `set(null)` removes the value. `fallback` applies while there is none, and may come from a preset. */
export class Binding {
  constructor(get, set, fallback) {
    Object.assign(this, { get, set, fallback });
  }

  get value() {
    return this.get() ?? this.fallback;
  }

  /** A key or a place inside the value. To set it in a value that comes from a preset makes a copy of that. */
  at(key) {
    return new Binding(
      () => this.value?.[key],
      (inner) => {
        const whole = typeof this.value === "object" && this.value ? clone(this.value) : {};
        if (Array.isArray(whole) && inner == null) whole.splice(key, 1);
        else put(whole, key, inner);
        this.set(isTable(whole) && !Object.keys(whole).length ? null : whole);
      },
    );
  }

  /** For a value that a file can spell in several ways. `write` also gets the old spelling, so that it can keep to it. */
  as(read, write) {
    const fallback = this.fallback == null ? undefined : read(this.fallback);
    const get = () => (this.get() == null ? undefined : read(this.get()));
    return new Binding(get, (value) => this.set(value == null ? null : write(value, this.value)), fallback);
  }
}

/** Numbers that are written as a list, or as a text such as "3, -1". */
export const toNumberList = (value) =>
  typeof value === "string"
    ? value
        .trim()
        .split(/[\s,;]+/)
        .map(Number)
    : value;
