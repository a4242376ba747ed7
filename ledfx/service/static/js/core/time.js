// Weekdays and durations, as shows and schedules write them. The service validates them.

export const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

const UNITS_S = [
  [/^(ms|milli)/, 0.001],
  [/^s/, 1],
  [/^m/, 60],
  [/^h/, 3600],
  [/^d/, 86400],
];

/** What was typed, for the file: a number without quotes, or else the text. Null for nothing. */
export function parseTypedTime(typed) {
  const text = String(typed ?? "").trim();
  return text === "" ? null : /^\d+(\.\d+)?$/.test(text) ? Number(text) : text;
}

export const inBeats = (time) => /beats?\s*$/i.test(time);

/** From `2`, "500ms", "1h30m" or "1:30", or from "1/2 beat" if given the length of one. NaN for anything else. */
export function toSeconds(time, beat_s) {
  const text = String(time).trim().toLowerCase();
  if (inBeats(text)) {
    const [count, divisor = 1] = text.split("/").map(Number.parseFloat);
    return (count / divisor) * beat_s;
  }
  const parts = [...text.matchAll(/([\d.]+)\s*([a-df-z][a-z]*)/g)];
  if (!parts.length) return text.split(":").reduce((sum, part) => sum * 60 + Number(part), 0);
  return parts.reduce((sum, [, count, unit]) => sum + count * UNITS_S.find(([start]) => start.test(unit))?.[1], 0);
}
