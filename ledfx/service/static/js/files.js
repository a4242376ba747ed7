// The service's files, to play, edit and delete.

import { ask, named } from "./api.js";
import { play } from "./commands.js";
import { $, el, iconButton, refill } from "./dom.js";
import { choose } from "./messages.js";
import { addToPlaylist, editShow } from "./playlist.js";
import { publish, watch } from "./state.js";
import { fileThumbnail } from "./thumbnails.js";
import { size } from "./words.js";

const KINDS = { media: "Media", show: "Show", font: "Font" };

async function remove(name) {
  if (await choose("Delete this file?", `${name} will be gone for good.`, { yes: "Delete" })) {
    publish("files", (await ask("DELETE", named("files", name))).files);
  }
}

function row(file) {
  const { name, kind, bytes } = file;
  const action = (symbol, label, act) => iconButton(symbol, label, act, { "data-focus": label });
  return el("li.card.line", { "data-name": name },
    fileThumbnail(file),
    el("div.text", {},
      el("a", { href: `api/${named("files", name)}`, download: name, title: `Download ${name}` }, name),
      el("small", {}, `${KINDS[kind]} · ${size(bytes)}`)),
    kind !== "font" && action("play", `Play ${name}`, () => play({ source: name })),
    kind === "media" && action("playlist", `Add ${name} to the playlist`, () => addToPlaylist({ media: name })),
    kind === "show" && action("edit", `Edit ${name}`, () => editShow(name)),
    action("delete", `Delete ${name}`, () => remove(name)));
}

watch(["files"], ({ files }) => refill($("#file-list"), files.map(row), $("#picker")));
watch(["files", "status"], ({ status }) => {
  for (const node of $("#file-list").children) node.classList.toggle("current", node.dataset.name === status.source);
});
