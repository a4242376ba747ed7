// The names of keys and tags, from a line as people type it.

import { state } from "../../core/state.js";

const EITHER_SIDE = ["ctrl", "shift", "alt", "win"];

/** Commas always part names. Spaces do too, unless the words read as one name, such as "Caps Lock". */
export function readKeyList(text) {
  const { pixels, groups } = state.layout;
  const names = [...pixels.flatMap(({ key, tags }) => (key ? [key, ...tags] : tags)), ...Object.keys(groups)];
  const known = new Set(names.map((name) => name.toLowerCase()).concat(EITHER_SIDE));
  const isName = (word) => word.length === 1 || known.has(word.toLowerCase());
  return text
    .split(",")
    .map((piece) => piece.trim())
    .filter(Boolean)
    .flatMap((piece) => {
      const words = piece.split(/\s+/);
      const isSided =
        words.length === 2 && /^(left|right)$/i.test(words[0]) && EITHER_SIDE.includes(words[1].toLowerCase());
      const isList =
        !isSided && !isName(piece) && !isName(words.join("")) && words.filter(isName).length > words.length / 2;
      return isList ? words : [piece];
    });
}
