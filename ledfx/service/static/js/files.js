// The service's files, to play, edit and delete.

import { ask, named } from "./api.js";
import { play } from "./commands.js";
import { $, el, iconButton, refill } from "./dom.js";
import { choose } from "./messages.js";
import { isPaintable } from "./paint/filing.js";
import { editPainting } from "./paint/view.js";
import { addToPlaylist, editShow } from "./playlist.js";
import { draft } from "./show-draft.js";
import { isPlayable, publish, watch } from "./state.js";
import { fileThumbnail } from "./thumbnails.js";
import { size } from "./words.js";

const KINDS = { media: "Media", show: "Show", palette: "Palette", font: "Font" };

const inWords = new Intl.ListFormat("en-GB");

async function usersOf(name) {
  const { shows, schedules, playing } = await ask("GET", `${named("files", name)}/users`);
  const isInDraft = draft.isDirty && JSON.stringify(draft.show).includes(JSON.stringify(name));
  return [playing && "what plays now", ...shows, ...schedules.map(({ at }) => `the rule at ${at}`), isInDraft && "the unsaved playlist"].filter(Boolean);
}

async function remove(name) {
  const users = await usersOf(name);
  const warning = users.length ? ` It is used by ${inWords.format(users)}, which will go on without it.` : "";
  if (await choose("Delete this file?", `${name} will be gone for good.${warning}`, { yes: "Delete" })) {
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
      el("small", {}, `${file.look ? "Look" : file.painting ? "Painting" : KINDS[kind]} · ${size(bytes)}`)),
    isPlayable(file) && action("play", `Play ${name}`, () => play({ source: name })),
    (kind === "media" || file.look) && action("playlist", `Add ${name} to the playlist`, () => addToPlaylist({ [kind]: name })),
    isPaintable(file) && action("brush", `Paint ${name}`, () => editPainting(name)),
    kind === "show" && action("edit", `Edit ${name}`, () => editShow(name)),
    action("delete", `Delete ${name}`, () => remove(name)));
}

watch(["files"], ({ files }) => refill($("#file-list"), files.map(row), $("#picker")));
watch(["files", "status"], ({ status }) => {
  for (const node of $("#file-list").children) node.classList.toggle("current", node.dataset.name === status.source);
});
