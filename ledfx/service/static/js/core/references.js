// The files that a show, a part of one or a rule names.

import { foldCase } from "./format.js";
import { isTable } from "./json.js";
import { effectNamed, state } from "./state.js";

const FILE_KEYS = ["media", "show", "mask", "font", "palette", "music"];
const USUAL_TYPES = { font: "path", palette: "palette" }; // for settings whose effect comes from a preset
const FILE_NAME = /^[^/]+\.[a-z]\w*$/i; // a name with a slash or without a suffix may be a folder, which Files omits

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

/** Makes a show, a rule or a list of rules name `file` wherever it names `old`, as the service does with its own. */
export function replaceFile(value, old, file) {
  const isOld = (name) => typeof name === "string" && name.replace(/^\.\//, "").normalize() === old.normalize();
  for (const [key, inner] of Object.entries(value)) {
    if (key === "params" && isTable(inner)) {
      const effect = effectNamed(value.effect ?? value.source);
      for (const [name, given] of Object.entries(inner)) {
        const type = effect ? effect.params[name]?.type : USUAL_TYPES[name];
        const names = { path: [given], palette: [given, `${given}.palette`] }[type];
        if (names?.some(isOld)) inner[name] = file.name;
      }
    } else if (inner && typeof inner === "object") {
      if (key !== "when" && key !== "scheme") replaceFile(inner, old, file);
    } else if (key === "source") {
      if (isOld(inner) || (!effectNamed(inner) && foldCase(`${inner}.toml`) === foldCase(old))) value[key] = file.name;
    } else if (key === "mask") {
      if (isOld(inner)) value.mask = file.kind === "media" ? file.name : { show: file.name };
    } else if (["media", "show", "music"].includes(key) && isOld(inner)) {
      delete value[key];
      value[file.kind] = file.name;
    }
  }
}
