// What the browser keeps for the studio. Its storage may be full or switched off, so nothing here throws.

import { parse } from "./json.js";

const PREFIX = "ledfx:";

function shelf(storage) {
  function attempt(use, otherwise) {
    try {
      return use(storage());
    } catch {
      return otherwise;
    }
  }
  return {
    get: (key) => attempt((store) => parse(store.getItem(PREFIX + key)), null),
    /** Gives whether it was kept. */
    set: (key, value) => attempt((store) => store.setItem(PREFIX + key, JSON.stringify(value)) ?? true, false),
    remove: (key) => attempt((store) => store.removeItem(PREFIX + key)),
    /** The rest of each key that starts so. */
    keysUnder: (start) => attempt(Object.keys, [])
      .filter((key) => key.startsWith(PREFIX + start))
      .map((key) => key.slice((PREFIX + start).length)),
  };
}

/** Shared by all tabs, and still there when the browser starts again. */
export const forGood = shelf(() => localStorage);

/** Outlives a reload. */
export const forThisTab = shelf(() => sessionStorage);

/** Calls `react` with each key of `forGood` that another tab sets. */
export function onOtherTab(react) {
  addEventListener("storage", ({ key, newValue }) => newValue && key.startsWith(PREFIX) && react(key.slice(PREFIX.length)));
}

export const randomId = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

/** The name by which the service knows this tab as a viewer. */
export const TAB = forThisTab.get("tab") ?? randomId();
forThisTab.set("tab", TAB);
