// The service's files, to play, edit, rename and delete.

import { request, routeFor } from "../../core/api.js";
import { play } from "../../core/commands.js";
import { $, el, iconButton, refill } from "../../core/dom.js";
import { size, stemOf } from "../../core/format.js";
import { filesNamedIn, missingText, rulesThatPlay } from "../../core/references.js";
import { isPlayable, publish, watch } from "../../core/state.js";
import { confirmDialog } from "../../widgets/messages.js";
import { saveByName } from "../../widgets/name-dialog.js";
import { fileThumbnail } from "../../widgets/thumbnails.js";
import { editPainting } from "../paint/paint.js";
import { painting } from "../paint/painting.js";
import { isPaintable } from "../paint/saving.js";
import { addToPlaylist, editShow, setMusic } from "../playlist/playlist.js";
import { draft } from "../playlist/show-draft.js";
import { rulesDraft } from "../schedules/rules-draft.js";
import { followFile } from "./following.js";

const KINDS = { media: "Media", show: "Show", palette: "Palette", font: "Font", music: "Music" };

const OTHER_SUFFIX = /\.(toml|palette|png|jpe?g|gif|webp|mp[34]|mov|wav|ogg|flac|[ot]tf|bdf)$/i;

const inWords = new Intl.ListFormat("en-GB");

async function warningFor(name) {
  const { shows, schedules, playing, emptied } = await request("GET", `${routeFor("files", name)}/users`);
  const users = [
    playing && "what plays now",
    ...shows,
    ...schedules.map(({ at }) => `the rule at ${at}`),
    ...draft
      .unsavedWhere((show) => filesNamedIn(show).includes(name))
      .filter((show) => !shows.includes(show))
      .map((show) => (show ? `the unsaved edits of ${show}` : "the unsaved playlist")),
    !schedules.length && rulesThatPlay(rulesDraft.value, name).length > 0 && "an unsaved rule",
  ].filter(Boolean);
  const dark = emptied.length ? ` Without it, ${inWords.format(emptied)} will have nothing to play at this hour.` : "";
  return users.length ? ` It is used by ${inWords.format(users)}.${dark}` : "";
}

async function remove(name) {
  const warning = await warningFor(name);
  if (await confirmDialog("Delete this file?", `${name} will be gone for good.${warning}`, { yes: "Delete" })) {
    publish("files", (await request("DELETE", routeFor("files", name))).files);
  }
}

/** The extension stays, as another would not convert the file. */
async function rename(old) {
  const suffix = old.slice(stemOf(old).length);
  const editors = [draft, painting];
  const hasEdits = (name) => name !== old && editors.some(({ unsaved }) => unsaved.includes(name));
  const renamed = await saveByName({
    heading: "Rename this file",
    about: `It stays a ${suffix} file, and whatever uses it takes the new name.`,
    verb: "Rename",
    suffix,
    suggestion: stemOf(old),
    validate: (stem) =>
      (OTHER_SUFFIX.test(stem) && !OTHER_SUFFIX.test(stemOf(old)) && "A new name cannot change the kind of a file.") ||
      (hasEdits(stem + suffix) && `${stem + suffix} has unsaved edits of its own. Choose another name.`),
    async save(typed) {
      const name = typed.normalize();
      if (name === old.normalize()) return;
      const { files } = await request("POST", `${routeFor("files", old)}/rename`, { to: name });
      await Promise.all(editors.map((editor) => editor.move(old, name)));
      await followFile(old, name, files);
    },
  });
  if (renamed) $(`#file-list [data-focus="${CSS.escape(`Rename ${renamed.normalize()}`)}"]`)?.focus(); // its row has moved
}

function row(file) {
  const { name, kind, bytes } = file;
  const action = (symbol, label, act) => iconButton(symbol, label, act, { "data-focus": label });
  return el(
    "li.card.line",
    { "data-name": name },
    fileThumbnail(file),
    el(
      "div.text",
      {},
      el("a", { href: `api/${routeFor("files", name)}`, download: name, title: `Download ${name}` }, name),
      el("small", {}, `${file.look ? "Look" : file.painting ? "Painting" : KINDS[kind]} · ${size(bytes)}`),
      file.missing && el("small.missing", {}, missingText(file.missing)),
    ),
    el(
      "div.actions",
      {},
      isPlayable(file) && action("play", `Play ${name}`, () => play({ source: name })),
      (kind === "media" || file.look) &&
        action("playlist", `Add ${name} to the playlist`, () => addToPlaylist({ [kind]: name })),
      kind === "music" && action("playlist", `Use ${name} as the playlist's music`, () => setMusic(name)),
      isPaintable(file) && action("brush", `Paint ${name}`, () => editPainting(name)),
      kind === "show" && action("edit", `Edit ${name}`, () => editShow(name)),
      action("rename", `Rename ${name}`, () => rename(name)),
      action("delete", `Delete ${name}`, () => remove(name)),
    ),
  );
}

watch(["files"], ({ files }) => refill($("#file-list"), files.map(row), $("#picker")));
watch(["files", "status"], ({ status }) => {
  for (const node of $("#file-list").children) node.classList.toggle("current", node.dataset.name === status.source);
});
