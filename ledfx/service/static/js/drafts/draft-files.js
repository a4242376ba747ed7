// Opening and saving the drafts of shows and paintings. The user is asked first wherever something would be lost.

import { request, routeFor } from "../core/api.js";
import { el } from "../core/dom.js";
import { stemOf } from "../core/format.js";
import { freeName, refreshFiles, state, watch } from "../core/state.js";
import { confirmDialog, dialog } from "../widgets/messages.js";

/** A `read` function for a `Draft` whose files are under `route`. `convert` turns the API's answer into its result. */
export function fileReader(route, convert) {
  return async (name) => {
    if (!name) return undefined;
    try {
      return convert(await request("GET", routeFor(route, name)), name);
    } catch (error) {
      if (error.status === 404) return { isGone: true };
      if (error.status === 0 || error.status === 401) throw error;
      return { problem: error.message };
    }
  };
}

export class DraftFiles {
  #draft;
  #options;

  /**
   * - `noun` is what the dialogs call a document, such as "show".
   * - `canOpen(file)` says whether Open lists a file.
   * - `fileName()` returns the name to save under.
   * - `write(name, value, base, { revision, overwrite })` saves, and returns what `Draft.save` needs.
   * - `afterSave(old)` gets the draft's `name`, `base` and `isStale` from before the save.
   */
  constructor(draft, options) {
    this.#draft = draft;
    this.#options = options;
  }

  /** `stem` and `suffix`, with a number between them if a file or a draft has that name. */
  freeName(stem, suffix) {
    return freeName(stem, suffix, this.#draft.unsaved);
  }

  /** Opens a file, or a new document for null. Returns false if the user cancels. */
  async open(name) {
    const draft = this.#draft;
    const { noun } = this.#options;
    if (name === draft.name) return true;
    const replacesNew = name === null && draft.unsaved.includes("");
    if (replacesNew || (draft.isDirty && !draft.isStored)) {
      const text = replacesNew
        ? `The ${noun} that has no file yet will be gone for good.`
        : `This browser cannot keep the edits of the open ${noun}.`;
      if (!(await confirmDialog("Discard the edits?", text, { yes: "Discard" }))) return false;
    }
    await draft.open(name ?? "");
    if (name === null) await draft.reload();
    return true;
  }

  /** Asks which file to open. */
  async pick() {
    await refreshFiles();
    const { noun, canOpen } = this.#options;
    const { unsaved } = this.#draft;
    const names = [...new Set([...unsaved, ...state.files.filter(canOpen).map(({ name }) => name)])];
    const badge = (name) => unsaved.includes(name) && el("span.state.dirty", {}, "Unsaved edits");
    const chosen = await dialog(`Open a ${noun}`, (close) => [
      el(
        "div.menu",
        {},
        names.map((name) => el("button", { onclick: () => close(name) }, name || `The new ${noun}`, badge(name))),
      ),
      el("p", { hidden: names.length > 0 }, `There are no ${noun}s yet.`),
      el(
        "div.row.answers",
        {},
        el("button", { onclick: () => close() }, "Cancel"),
        el("button.primary", { onclick: () => close(null) }, `New ${noun}`),
      ),
    ]);
    if (chosen !== undefined) await this.open(chosen);
  }

  /** Returns false if the user cancels. */
  async save() {
    const name = this.#options.fileName();
    const old = { name: this.#draft.name, base: this.#draft.base, isStale: this.#draft.isStale };
    try {
      await this.#saveAs(name);
    } catch (error) {
      if (error.status !== 409) throw error;
      await refreshFiles();
      const stem = stemOf(name);
      const copy = this.freeName(stem, name.slice(stem.length));
      const choices = { overwrite: "Overwrite it", copy: `Save as ${copy}` };
      const answer = await confirmDialog(
        "Save it where?",
        `${this.#conflictText(name, error)} Your edits are still here.`,
        choices,
      );
      if (!answer) return false;
      await (answer === "copy" ? this.#saveAs(copy) : this.#saveAs(name, true));
    }
    await this.#options.afterSave(old);
    await refreshFiles().catch(() => {}); // the file is saved even if this fails
    return true;
  }

  /** Saves until the file has every edit. Returns false if the user cancels. */
  async ensureSaved() {
    const draft = this.#draft;
    await draft.sync();
    while (draft.isDirty || draft.isStale || !draft.name) {
      if (!(await this.save())) return false;
    }
    return true;
  }

  /** Connects the input for the file's name. Enter in it calls `save`. */
  bindNameInput(input, save) {
    const draft = this.#draft;
    const show = () => {
      const name = draft.newName ?? draft.name;
      if (input.value !== name) input.value = name;
      if (state.files && state.layout) input.placeholder = this.#options.fileName();
    };
    input.addEventListener("input", () => draft.rename(input.value));
    input.addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      save();
    });
    draft.addEventListener("change", show);
    watch(["layout", "files"], show);
  }

  #saveAs(name, overwrite = false) {
    const draft = this.#draft;
    return draft.save((value, base) => {
      const revision = name === draft.name && !draft.remote?.isGone ? base.revision : undefined;
      return this.#options.write(name, value, base, { revision, overwrite });
    }, name);
  }

  #conflictText(name, error) {
    if (error.code === "not_exact") return `${name} has more detail than this board shows.`;
    if (error.code === "changed") return `${name} was changed or deleted since you opened it.`;
    return `${name} is there already${this.#draft.unsaved.includes(name) ? ", and has unsaved edits of its own" : ""}.`;
  }
}
