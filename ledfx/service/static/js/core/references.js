// The files that a show, a part of one or a rule names.

import { foldCase } from "./format.js";
import { put } from "./json.js";
import { state } from "./state.js";

const FILE_KEYS = ["media", "show", "mask", "font", "palette", "music"];
const FILE_NAME = /^[^/,()]+\.[a-z]\w*$/i; // a name with a slash or without a suffix may be a folder, which Files omits

/** `[table, key]` for each file's name in a value, however deep. */
function* referencesIn(value) {
  for (const [key, inner] of Object.entries(value)) {
    if (typeof inner === "string" && FILE_KEYS.includes(key) && FILE_NAME.test(inner)) yield [value, key];
    else if (inner && typeof inner === "object") yield* referencesIn(inner);
  }
}

export const fileNamed = (name) => state.files.find((file) => foldCase(file.name) === foldCase(name));

export const filesNamedIn = (value) => [...referencesIn(value)].map(([table, key]) => table[key]);

/** A rule may name a show without its suffix. */
export const rulesThatPlay = (rules, name) =>
  rules.filter(({ source }) => source && [source, `${source}.toml`].map(foldCase).includes(foldCase(name)));

/** The files that a value needs and Files lacks, also through the shows that it names. */
export function missingFiles(value) {
  const missing = filesNamedIn(value).flatMap((name) => (fileNamed(name) ? (fileNamed(name).missing ?? []) : name));
  return [...new Set(missing)];
}

/** Undefined if there are none. */
export function missingText(names) {
  if (!names?.length) return undefined;
  return `${names.join(", ")} ${names.length > 1 ? "are" : "is"} not in Files`;
}

/** Makes a show name `file`, a picture or a show, wherever it names `old`. */
export function replaceFile(show, old, { name, kind }) {
  for (const [table, key] of [...referencesIn(show)]) {
    if (foldCase(table[key]) !== foldCase(old)) continue;
    put(table, key, key === "mask" ? { [kind]: name } : null);
    if (key !== "mask") table[kind] = name;
  }
}
