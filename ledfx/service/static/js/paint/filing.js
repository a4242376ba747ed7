// Opening and saving paintings, asking first wherever something would be lost.

import { ask, named } from "../api.js";
import { el } from "../dom.js";
import { choose, dialog } from "../messages.js";
import { publish, state } from "../state.js";
import { canBePicture, forService, painting } from "./painting.js";

const SUFFIX = /\.(toml|a?png|gif|jpe?g|webp|bmp|avif)$/i;

const refreshFiles = async () => publish("files", (await ask("GET", "files")).files);

export const isPaintable = (file) => (file.kind === "show" ? Boolean(file.painting) : SUFFIX.test(file.name));
export const typedName = () => (painting.newName ?? painting.name).trim();
export const isShowName = (name) => /\.toml$/i.test(name) || !canBePicture();

function freeName(stem, suffix) {
  const taken = new Set([...state.files.map(({ name }) => name), ...painting.unsaved]);
  for (let number = 1; ; number++) {
    const name = `${stem}${number > 1 ? ` ${number}` : ""}${suffix}`;
    if (!taken.has(name)) return name;
  }
}

/** What was typed, with the ending that fits the painting. */
export function fileName(asShow = isShowName(typedName())) {
  const typed = typedName();
  const suffix = asShow ? ".toml" : painting.value.frames.length > 1 || /\.gif$/i.test(typed) ? ".gif" : ".png";
  if (typed.toLowerCase().endsWith(suffix)) return typed;
  return typed ? typed.replace(SUFFIX, "") + suffix : freeName("painting", suffix);
}

/** Opens the painting of this name, or a new one for null. */
export async function openPainting(name) {
  if (name === painting.name) return;
  const isLost = name === null && painting.unsaved.includes("");
  const text = isLost ? "The painting that has no file yet will be gone for good." : "This browser cannot keep the edits of the open painting.";
  if ((isLost || (painting.isDirty && !painting.isKept)) && !(await choose("Discard the edits?", text, { yes: "Discard" }))) return;
  await painting.open(name ?? "");
  if (name === null) await painting.reload();
}

export async function pickPainting() {
  await refreshFiles();
  const { unsaved } = painting;
  const names = [...new Set([...unsaved, ...state.files.filter(isPaintable).map(({ name }) => name)])];
  const name = await dialog("Open a painting or a picture", (close) => [
    el("div.menu", {}, names.map((one) =>
      el("button", { onclick: () => close(one) }, one || "The new painting", unsaved.includes(one) && el("span.state.dirty", {}, "Unsaved edits")))),
    el("p", { hidden: names.length > 0 }, "There are no paintings or pictures yet."),
    el("div.row.answers", {},
      el("button", { onclick: () => close() }, "Cancel"),
      el("button.primary", { onclick: () => close(null) }, "New painting")),
  ]);
  if (name !== undefined) await openPainting(name);
}

function saveAs(name, overwrite = false) {
  return painting.save(({ frames }, base) => {
    const revision = name === painting.name && !painting.theirs?.isGone ? base.revision : undefined;
    return ask("PUT", named("paintings", name), { frames: forService(frames), revision, overwrite });
  }, name);
}

/** Gives false if the user thinks better of it, and throws any refusal. */
export async function savePainting() {
  const name = fileName();
  try {
    await saveAs(name);
  } catch (error) {
    if (error.status !== 409) throw error;
    await refreshFiles();
    const copy = freeName(name.replace(SUFFIX, ""), name.match(SUFFIX)[0]);
    const why = `${error.message.replace(/;[^;]*$/, "")}. Your painting is still here.`;
    const answer = await choose("Save it where?", why, { overwrite: "Overwrite it", copy: `Save as ${copy}` });
    if (!answer) return false;
    await (answer === "copy" ? saveAs(copy) : saveAs(name, true));
  }
  await refreshFiles().catch(() => {}); // it is saved all the same
  return true;
}

/** Saves unless the file has all of it already. Gives whether it has then. */
export async function ensureSaved() {
  await painting.sync();
  return (painting.name && !painting.isDirty && !painting.isStale) || savePainting();
}
