// A dialog that asks which effect or file to add.

import { el, iconButton } from "../../core/dom.js";
import { title } from "../../core/format.js";
import { isPlayable, state } from "../../core/state.js";
import { dialog } from "../../widgets/messages.js";
import { effectThumbnail, fileThumbnail, iconThumbnail } from "../../widgets/thumbnails.js";
import { ranked } from "../gallery/ranking.js";

/** Returns content such as `{ effect: "fire" }`, or undefined. Enter in the search takes the best match. `others` are pairs of content and label. */
export function pickSource(heading, others = []) {
  const sources = ranked([...state.files.filter(isPlayable), ...state.catalog.effects]).map((one) =>
    one.kind
      ? [{ [one.kind]: one.name }, one.name, fileThumbnail(one)]
      : [{ effect: one.name }, title(one.name), effectThumbnail(one.name)],
  );
  sources.push(...others.map(([content, label]) => [content, label, iconThumbnail("layers")]));
  return dialog(heading, (close) => {
    const cards = sources.map(([content, label, thumbnail]) =>
      el(
        "button.effect-card",
        { onclick: () => close(content) },
        thumbnail,
        el("span.name", {}, el("span", {}, label)),
      ),
    );
    const nameOf = (card) => card.textContent.toLowerCase().replaceAll("_", " ");
    const wanted = () => search.value.trim().toLowerCase().replaceAll("_", " ");
    const oninput = () => {
      for (const card of cards) card.hidden = !nameOf(card).includes(wanted());
    };
    const onkeydown = (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault(); // or it would go on to press the button that gets the focus back
      (cards.find((card) => nameOf(card) === wanted()) ?? cards.find((card) => !card.hidden))?.click();
    };
    const search = el("input.grow", {
      "aria-label": "Search",
      placeholder: "Search",
      autofocus: true,
      oninput,
      onkeydown,
    });
    return [
      el(
        "div.row",
        {},
        search,
        iconButton("close", "Cancel", () => close()),
      ),
      el("div.picks", {}, cards),
    ];
  });
}
