// Searching by name and description, with synonyms. Letter case and accents are ignored.

const SYNONYMS = [
  "sound music audio mic microphone song beat party disco dance visualizer visualiser equalizer equaliser",
  "colour color colours colors colourful colorful hue rgb",
  "reactive typing type keypress press touch",
  "solid static plain still steady",
  "text message words letters sign scroll ticker",
  "clock time watch",
  "countdown timer",
  "fire flame flames",
  "breath breathe breathing pulse",
  "twinkle twinkles sparkle glitter",
  "ocean sea water",
  "snow winter christmas",
  "grey gray",
].map((line) => line.split(" "));

const WHOLE_NAME_BONUS = 10;

function wordsOf(text) {
  const plain = text.toLowerCase().normalize("NFKD").replace(/\p{M}/gu, "");
  return plain.split(/[\s\p{P}]+/u).filter(Boolean);
}

/** How well a typed word matches some words, from 4 down to 0 for not at all. */
function wordScore(typed, words) {
  const meant = SYNONYMS.find((line) => line.includes(typed))?.[0];
  if (words.includes(typed)) return 4;
  if (words.some((word) => word.startsWith(typed))) return 3;
  if (meant && words.some((word) => word.startsWith(meant))) return 2;
  return words.some((word) => word.includes(typed)) ? 1 : 0;
}

/** 0 unless every typed word matches. A match in the name counts for more than any in the description. */
function score(typed, label, about = "") {
  const [name, description] = [wordsOf(label), wordsOf(about)];
  const scores = typed.map((word) => wordScore(word, name) || wordScore(word, description) / 5);
  if (scores.includes(0)) return 0;
  const isWholeName = typed.length === name.length && scores.every((one) => one >= 2);
  return scores.reduce((sum, one) => sum + one, isWholeName ? WHOLE_NAME_BONUS : 0);
}

/** The entries that match, best first and otherwise in their order. Each has a `label`, and may have an `about`. */
export function search(text, entries) {
  const typed = wordsOf(text);
  if (!typed.length) return entries;
  const scores = new Map(entries.map((entry) => [entry, score(typed, entry.label, entry.about)]));
  return entries.filter((entry) => scores.get(entry)).sort((one, other) => scores.get(other) - scores.get(one));
}
