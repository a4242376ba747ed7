// The gallery's search, with synonyms.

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

const wordsOf = (text) =>
  text
    .toLowerCase()
    .split(/[\s_-]+/)
    .filter(Boolean);

/** Each word that is typed must be in the text, or the first of its synonyms must start a word there. */
export function matches(typed, text) {
  const words = wordsOf(text);
  const has = (word) => words.some((one) => one.includes(word));
  const means = (word) => SYNONYMS.some((same) => same.includes(word) && words.some((one) => one.startsWith(same[0])));
  return wordsOf(typed).every((word) => has(word) || means(word));
}

export const textOf = ({ name, description, group, reactive }) =>
  `${name} ${description} ${group} ${reactive ? "reactive" : ""}`;
