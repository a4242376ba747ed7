// JSON helpers.

/** A whole number that a double cannot hold, such as a show's seed, keeps its digits where the browser allows. */
export function parse(text) {
  if (!/\d{16}/.test(text)) return JSON.parse(text);
  const isLong = (value, source) => !Number.isSafeInteger(value) && /^-?\d+$/.test(source);
  return JSON.parse(text, (_, value, found) => (isLong(value, found?.source) ? JSON.rawJSON(found.source) : value));
}

export const clone = (value) => parse(JSON.stringify(value));

export const isTable = (value) => value?.constructor === Object;

/** A text that is the same for equal values, in whichever order their keys were set. */
export function fingerprint(value) {
  const sorted = (table) =>
    Object.fromEntries(
      Object.keys(table)
        .sort()
        .map((key) => [key, table[key]]),
    );
  return JSON.stringify(value, (_, inner) => (isTable(inner) ? sorted(inner) : inner));
}

/** Sets a key, or leaves it out for null. */
export function put(table, key, value) {
  if (value == null) delete table[key];
  else table[key] = value;
}
