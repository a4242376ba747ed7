// localStorage and sessionStorage for JSON values. They may be full or disabled, so nothing here throws.

import { parse } from "./json.js";

const PREFIX = "ledfx:";

function safeStorage(storage) {
  function attempt(use, fallback) {
    try {
      return use(storage());
    } catch {
      return fallback;
    }
  }
  return {
    get: (key) => attempt((store) => parse(store.getItem(PREFIX + key)), null),
    /** Returns whether it was stored. */
    set: (key, value) => attempt((store) => store.setItem(PREFIX + key, JSON.stringify(value)) ?? true, false),
    remove: (key) => attempt((store) => store.removeItem(PREFIX + key)),
    /** The keys with this prefix, without the prefix. */
    keysUnder: (start) =>
      attempt(Object.keys, [])
        .filter((key) => key.startsWith(PREFIX + start))
        .map((key) => key.slice((PREFIX + start).length)),
  };
}

/** Shared by all tabs, and still there when the browser starts again. */
export const local = safeStorage(() => localStorage);

/** Private to this tab, and survives a reload. */
export const session = safeStorage(() => sessionStorage);

/** Calls `callback` with each key of `local` that another tab sets. */
export function onOtherTab(callback) {
  addEventListener(
    "storage",
    ({ key, newValue }) => newValue && key.startsWith(PREFIX) && callback(key.slice(PREFIX.length)),
  );
}

export const randomId = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

/** The name by which the service knows this tab as a viewer. */
export const TAB = session.get("tab") ?? randomId();
session.set("tab", TAB);
