// Formatting names and numbers.

const UNITS = { s: "s", deg: "°" };

/** `solid_splash` as "Solid splash". */
export const title = (name) =>
  String(name)
    .replaceAll("_", " ")
    .replace(/^./, (first) => first.toUpperCase());

/** `fade_s` as "Fade (s)". */
export const settingTitle = (name) => title(name.replace(/_(s|deg)$/, (_, unit) => ` (${UNITS[unit]})`));

export const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const percent = (share) => `${Math.round(share * 100)}%`;

/** For an input: 0.075 as 7.5, without the noise of the multiplication. */
export const toPercent = (share) => +(share * 100).toPrecision(12);

export function clock(seconds) {
  const tenths = Math.round(seconds * 10);
  const [hours, minutes] = [Math.floor(tenths / 36000), Math.floor(tenths / 600) % 60];
  const rest = ((tenths % 600) / 10).toFixed(1).padStart(4, "0");
  return hours ? `${hours}:${String(minutes).padStart(2, "0")}:${rest}` : `${minutes}:${rest}`;
}

export function size(bytes) {
  return bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export const stemOf = (fileName) => fileName.replace(/\.[^.]*$/, "");

/** For comparing the names of files and presets as the service does. */
export const foldCase = (name) => String(name).toLowerCase().normalize();

/** A text of the service's, without the backticks around its names. */
export const plainText = (text) => text.replaceAll("`", "");

/** With a capital and a full stop. A file's name at the start keeps its letter case. */
export function sentence(text) {
  const plain = plainText(text);
  const capitalised = /^\S+\.\w/.test(plain) ? plain : plain.replace(/^./, (first) => first.toUpperCase());
  return /[.?]$/.test(plain) ? capitalised : `${capitalised}.`;
}
