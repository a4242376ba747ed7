// A dialog that asks which effect or file to add.

import { el, fill, iconButton } from "../../core/dom.js";
import { title } from "../../core/format.js";
import { search } from "../../core/search.js";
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
    const cards = sources.map(([content, label, thumbnail]) => ({
      label,
      node: el(
        "button.effect-card",
        { onclick: () => close(content) },
        thumbnail,
        el("span.name", {}, el("span", {}, label)),
      ),
    }));
    const picks = el("div.picks");
    const filter = () =>
      fill(
        picks,
        search(input.value, cards).map(({ node }) => node),
      );
    const onkeydown = (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault(); // or it would go on to press the button that gets the focus back
      picks.firstChild?.click();
    };
    const input = el("input.grow", {
      "aria-label": "Search",
      placeholder: "Search",
      autofocus: true,
      oninput: filter,
      onkeydown,
    });
    filter();
    return [
      el(
        "div.row",
        {},
        input,
        iconButton("close", "Cancel", () => close()),
      ),
      picks,
    ];
  });
}
