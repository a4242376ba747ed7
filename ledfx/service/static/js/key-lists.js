// The names of keys and tags, from a line as people type it.

import { state } from "./state.js";

/** Commas always part names. Spaces do too, unless the words read as one name, such as "Caps Lock". */
export function readKeyList(text) {
  const { pixels, groups } = state.layout;
  const names = [...pixels.flatMap(({ key, tags }) => (key ? [key, ...tags] : tags)), ...Object.keys(groups)];
  const known = new Set(names.map((name) => name.toLowerCase()));
  const isName = (word) => word.length === 1 || known.has(word.toLowerCase());
  return text.split(",").map((piece) => piece.trim()).filter(Boolean).flatMap((piece) => {
    const words = piece.split(/\s+/);
    const isList = !isName(piece) && !isName(words.join("")) && words.filter(isName).length > words.length / 2;
    return isList ? words : [piece];
  });
}
