// One value of the draft, as an input sees it.

import { clone, isTable, put } from "./json.js";

/** `get` gives the value, if there is one, and `set` takes null for none. `usual` holds then: that of a preset, say. */
export class Slot {
  constructor(get, set, usual) {
    Object.assign(this, { get, set, usual });
  }

  get value() {
    return this.get() ?? this.usual;
  }

  /** A key or a place inside the value. To set it in a value that comes from a preset makes a copy of that. */
  at(key) {
    return new Slot(() => this.value?.[key], (inner) => {
      const whole = typeof this.value === "object" && this.value ? clone(this.value) : {};
      if (Array.isArray(whole) && inner == null) whole.splice(key, 1);
      else put(whole, key, inner);
      this.set(isTable(whole) && !Object.keys(whole).length ? null : whole);
    });
  }

  /** For a value that a file can spell in several ways. `write` also gets the old spelling, so that it can keep to it. */
  as(read, write) {
    const usual = this.usual == null ? undefined : read(this.usual);
    const get = () => (this.get() == null ? undefined : read(this.get()));
    return new Slot(get, (value) => this.set(value == null ? null : write(value, this.value)), usual);
  }
}

/** Numbers that are written as a list, or as a text such as "3, -1". */
export const listed = (value) => (typeof value === "string" ? value.trim().split(/[\s,;]+/).map(Number) : value);
