// Putting a painting into the playlist: as an item, or as a layer over one.

import { el } from "../../core/dom.js";
import { openView } from "../../core/navigation.js";
import { state, watch } from "../../core/state.js";
import { dialog } from "../../widgets/messages.js";
import { addLayer, labelOf } from "../playlist/content.js";
import { draft } from "../playlist/show-draft.js";
import { addPart } from "../playlist/show-inputs.js";
import { painting } from "./painting.js";

/** What played before the painting took the board, as the content of a layer. */
let underneath;

watch(["status"], ({ status: { source, kind, params } }) => {
  if (!source || kind === "stdin" || source === painting.name || source === draft.name) return;
  underneath = kind === "effect" && Object.keys(params).length ? { effect: source, params } : { [kind]: source };
});

/** Returns a function that takes the name of the painting's file and adds it there, or undefined. */
export async function askWhereToUse() {
  const isThere =
    underneath?.effect || state.files.some(({ name }) => name === (underneath?.show ?? underneath?.media));
  const below = isThere && structuredClone(underneath);
  const ways = [
    ["As an item of its own", (content) => draft.show.item.push(content)],
    below && [
      `As a layer over ${labelOf(below)}, in a new item`,
      (content) => draft.show.item.push({ layer: [below, content] }),
    ],
    ...draft.show.item.map((item, place) => [
      `As a layer over item ${place + 1}, ${labelOf(item)}`,
      (content) => addLayer(draft.show.item[place] ?? item, content, "item", draft.show.preset ?? {}),
    ]),
  ].filter(Boolean);
  const add = await dialog("Add to the playlist", (close) => [
    el(
      "div.menu",
      {},
      ways.map(([label, way]) => el("button", { onclick: () => close(way) }, label)),
    ),
    el("div.row.answers", {}, el("button", { onclick: () => close() }, "Cancel")),
  ]);
  return (
    add &&
    ((name) => {
      openView("playlist");
      addPart(() => add(/\.toml$/i.test(name) ? { show: name } : { media: name }));
    })
  );
}
