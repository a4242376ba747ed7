// Opening and saving shows, asking first wherever something would be lost.

import { ask, named } from "./api.js";
import { el } from "./dom.js";
import { choose, dialog } from "./messages.js";
import { draft, playable } from "./show-draft.js";
import { publish, state } from "./state.js";

const LONGEST_BASE = 200_000; // characters; a request has room for the show and a text of this length

const refreshFiles = async () => publish("files", (await ask("GET", "files")).files);

/** `stem.toml`, or `stem 2.toml` and so on if that is taken. */
export function freeName(stem) {
  const taken = new Set([...(state.files ?? []).map(({ name }) => name), ...draft.unsaved]);
  for (let number = 1; ; number++) {
    const name = number > 1 ? `${stem} ${number}.toml` : `${stem}.toml`;
    if (!taken.has(name)) return name;
  }
}

/** Opens the show of this name, or a new one for null. Gives whether it did. */
export async function openShow(name) {
  if (name === draft.name) return true;
  const isLost = name === null && draft.unsaved.includes("");
  const text = isLost ? "The show that has no file yet will be gone for good." : "This browser cannot keep the edits of the open show.";
  if ((isLost || (draft.isDirty && !draft.isKept)) && !(await choose("Discard the edits?", text, { yes: "Discard" }))) return false;
  await draft.open(name ?? "");
  if (name === null) await draft.reload();
  return true;
}

export async function pickShow() {
  await refreshFiles();
  const { unsaved } = draft;
  const names = [...new Set([...unsaved, ...state.files.filter(({ kind }) => kind === "show").map(({ name }) => name)])];
  const name = await dialog("Open a show", (close) => [
    el("div.menu", {}, names.map((one) =>
      el("button", { onclick: () => close(one) }, one || "The new show", unsaved.includes(one) && el("span.state.dirty", {}, "Unsaved edits")))),
    el("p", { hidden: names.length > 0 }, "There are no show files yet."),
    el("div.row.answers", {},
      el("button", { onclick: () => close() }, "Cancel"),
      el("button.primary", { onclick: () => close(null) }, "New show")),
  ]);
  if (name !== undefined) await openShow(name);
}

function saveAs(name, overwrite = false) {
  return draft.save(async (show, base) => {
    const revision = name === draft.name && !draft.theirs?.isGone ? base.revision : undefined;
    const isOnDisk = revision && !overwrite && !base.isRewritten;
    const body = { show: playable(show), revision, overwrite, text: isOnDisk ? undefined : (base.text ?? "") };
    return { revision: (await ask("PUT", named("shows", name), body)).revision, isRewritten: true };
  }, name);
}

/** Saves under the name that is typed. Gives false if the user thinks better of it, and throws any refusal. */
export async function saveShow() {
  const typed = (draft.newName ?? draft.name).trim() || freeName("playlist");
  const name = /\.toml$/i.test(typed) ? typed : `${typed}.toml`;
  try {
    await saveAs(name);
  } catch (error) {
    if (error.status !== 409) throw error;
    await refreshFiles();
    const copy = freeName(name.replace(/\.toml$/i, ""));
    const taken = `${name} is there already${draft.unsaved.includes(name) ? ", and has unsaved edits of its own" : ""}.`;
    const why = name === draft.name ? `${name} was changed or deleted since you opened it.` : taken;
    const answer = await choose("Save it where?", `${why} Your edits are still here.`, { overwrite: "Overwrite it", copy: `Save as ${copy}` });
    if (!answer) return false;
    await (answer === "copy" ? saveAs(copy) : saveAs(name, true));
  }
  if (draft.base.text?.length > LONGEST_BASE && !draft.isDirty) await draft.reload();
  await refreshFiles().catch(() => {}); // it is saved all the same
  return true;
}
