// Unsaved edits, with their undo history, kept in localStorage. docs/architecture.md says how an editor uses it.

import { isInUse, whenIdle } from "../core/idle.js";
import { clone, fingerprint, parse } from "../core/json.js";
import { queue } from "../core/queue.js";
import { onRevision } from "../core/revisions.js";
import { local, onOtherTab, session } from "../core/storage.js";
import { UndoHistory } from "./history.js";

const MAX_SAVED_DRAFTS = 8;

/** A draft without edits is stored only for its Undo. This removes all but the most recent of those. */
function evictSavedDrafts(keep) {
  const drafts = local.keysUnder("draft:").map((key) => ({ key: `draft:${key}`, ...local.get(`draft:${key}`) }));
  const saved = drafts.filter(({ isDirty }) => !isDirty).sort((one, other) => (other.time ?? 0) - (one.time ?? 0));
  for (const { key } of saved.slice(keep)) local.remove(key);
}

/**
 * One document of some `kind`, as plain JSON in `value`. Each document has a draft of its own, which all tabs share.
 * The event `change` has the detail "opened", "redraw" (draw it again), "input" (the inputs show it already) or "state".
 *
 * - `topic` is the revision of the service that covers these documents.
 * - `blank()` returns the value of a new one.
 * - `read(name)` returns `{ value, revision }` and whatever else saving needs; or `{ isGone: true }`; or `{ problem }` if it
 *   cannot be edited; or undefined if there is nothing to read.
 * - `editor` is the element with its inputs. What was saved elsewhere waits while that is in use.
 * - `merge(base, mine, theirs)`, if there is one, joins the edits here with those that were saved elsewhere.
 * - `normalize(value)` strips what saving would strip, so that two values can be compared.
 */
export class Draft extends EventTarget {
  /** The document's file name, or "" if it is new. */
  name;
  /** What was typed as the name to save it under, or null. Undo leaves it alone. */
  newName;
  value;
  /** What `read` returned when the edits began, or what was last saved. */
  base;
  /** What `read` last returned, or undefined if that is not known. */
  remote;
  /** False if the browser would not store the draft. */
  isStored = true;
  isSaving = false;
  #history;
  #kind;
  #source;
  #enqueue = queue();

  constructor(kind, source) {
    super();
    this.#kind = kind;
    this.#source = { normalize: (value) => value, ...source };
    this.#loadLatest(session.get(`open:${kind}`) ?? local.get(`open:${kind}`) ?? "");
    // A new value replaces every input. Without a merge, a draft that has edits is only marked, which need not wait.
    const syncWhenIdle = whenIdle(source.editor, () => this.sync());
    onRevision(source.topic, () => (this.isDirty && !source.merge ? this.sync() : syncWhenIdle()));
    onOtherTab((key) => key === this.#key() && this.#loadFromOtherTab());
  }

  get isDirty() {
    return this.newName !== null || fingerprint(this.value) !== fingerprint(this.base.value);
  }

  /** Whether the service no longer has what the edits began from. */
  get isStale() {
    return this.remote !== undefined && this.remote.revision !== this.base.revision;
  }

  /** The name to save under, or "" if there is none yet. */
  get typedName() {
    return (this.newName ?? this.name).trim();
  }

  get canUndo() {
    return this.#history.past.length > 0;
  }

  get canRedo() {
    return this.#history.future.length > 0;
  }

  /** The names of all documents of this kind that have edits. */
  get unsaved() {
    return local.keysUnder(this.#key("")).filter((name) => local.get(this.#key(name))?.isDirty);
  }

  /** The names of the documents with edits whose value passes `test`. */
  unsavedWhere(test) {
    const others = this.unsaved.filter((name) => name !== this.name && test(local.get(this.#key(name)).value));
    return this.isDirty && test(this.value) ? [this.name, ...others] : others;
  }

  /**
   * For a change that the service has made to the saved documents. Runs it on every draft, open or not, with its base
   * and its history. So it is no edit, and neither Undo nor Save takes it back.
   */
  follow(change) {
    const changed = (json) => {
      const value = parse(json);
      change(value);
      return JSON.stringify(value);
    };
    /** Undefined if that changes nothing. */
    const followed = ({ value, base, history }) => {
      const before = { value, baseValue: base.value, history: new UndoHistory(history) };
      const [newValue, baseValue] = [value, base.value].map((one) => parse(changed(JSON.stringify(one))));
      const after = { value: newValue, baseValue, history: before.history.map(changed) };
      if (fingerprint(after) === fingerprint(before)) return undefined;
      const isAhead = base.isAhead || fingerprint(baseValue) !== fingerprint(base.value);
      return { value: newValue, base: { ...base, value: baseValue, isAhead }, history: after.history };
    };
    return this.#enqueue(() => {
      for (const name of local.keysUnder(this.#key("")).filter((name) => name !== this.name)) {
        const stored = local.get(this.#key(name));
        const other = followed(stored);
        if (other) local.set(this.#key(name), { ...stored, ...other, isFromSync: false });
      }
      const open = followed({ value: this.value, base: this.base, history: this.#history });
      if (!open) return;
      [this.value, this.base, this.#history] = [open.value, open.base, open.history];
      this.#store("redraw");
    });
  }

  /** For a file that was renamed. Its draft moves, and with it every tab that has it open. */
  move(oldName, name) {
    return this.#enqueue(() => {
      const stored = local.get(this.#key(oldName));
      if (oldName === this.name) {
        this.name = name;
        this.remote = undefined;
        this.#store("state");
      } else if (stored && !stored.savedAs) {
        local.set(this.#key(name), stored);
      }
      if (stored) local.set(this.#key(oldName), { value: stored.base.value, base: stored.base, savedAs: name });
    });
  }

  /** The edits of the document that was open stay in its own draft. */
  open(name) {
    return this.#enqueue(async () => {
      const remote = await this.#source.read(name);
      if (remote && !remote.value && !this.unsaved.includes(name))
        throw new Error(remote.problem ?? `${name} is gone.`);
      evictSavedDrafts(MAX_SAVED_DRAFTS);
      this.#load(name);
      this.#reconcile(remote);
      this.#store("opened");
    });
  }

  /** Runs `change` on the value. Give the input's own `gesture` if the page shows the change already. */
  edit(change, gesture) {
    const before = JSON.stringify(this.value);
    change(this.value);
    if (JSON.stringify(this.value) === before) return;
    this.#history.record(before, gesture);
    this.#store(gesture ? "input" : "redraw");
  }

  rename(typed) {
    this.newName = typed === this.name ? null : typed;
    this.#store("state");
  }

  undo() {
    if (this.canUndo) this.#restore(this.#history.back(JSON.stringify(this.value)));
  }

  redo() {
    if (this.canRedo) this.#restore(this.#history.forward(JSON.stringify(this.value)));
  }

  /** Back to the base, as a step that can be undone. */
  revert() {
    this.#history.record(JSON.stringify(this.value));
    this.newName = null;
    this.#restore(JSON.stringify(this.base.value));
  }

  /** Discards the edits and their history, and loads the saved document. */
  reload() {
    return this.#enqueue(async () => {
      const remote = await this.#source.read(this.name);
      if (remote?.problem) throw new Error(remote.problem);
      if (remote?.value) {
        this.#adopt(remote);
      } else {
        local.remove(this.#key());
        this.#load("");
      }
      this.#store("opened");
    });
  }

  /** Compares the draft with what the service has now. */
  sync() {
    return this.#enqueue(async () => {
      const { revision } = this.base;
      const remote = await this.#source.read(this.name);
      if (revision !== this.base.revision) return; // another tab has saved, and a newer comparison is waiting
      if (this.#reconcile(remote)) this.#store("redraw", { isFromSync: true });
      else this.#emit("state");
    });
  }

  /** `write(value, base)` returns the new `revision`, and what else changes in the base. Edits made meanwhile stay unsaved. */
  save(write, name = this.name) {
    return this.#enqueue(async () => {
      const [value, { base, newName, name: oldName }] = [clone(this.value), this];
      this.isSaving = true;
      this.#emit("state");
      try {
        this.base = this.remote = { ...base, ...(await write(clone(value), base)), value };
        this.name = name;
        if (this.newName === newName) this.newName = null;
      } finally {
        this.isSaving = false;
        this.#store("state");
      }
      if (name !== oldName) local.set(this.#key(oldName), { value: base.value, base, savedAs: name });
    });
  }

  #key(name = this.name) {
    return `draft:${this.#kind}:${name}`;
  }

  #load(name) {
    const blank = this.#source.blank();
    const stored = local.get(this.#key(name)) ?? { value: blank, base: { value: clone(blank), revision: null } };
    if (name !== this.name || stored.base.revision !== this.base.revision) this.remote = undefined;
    Object.assign(this, { name, newName: stored.newName ?? null, value: stored.value, base: stored.base });
    this.#history = new UndoHistory(stored.history);
  }

  /** Another tab may have saved the document under a new name. */
  #loadLatest(name) {
    this.#load(local.get(this.#key(name))?.savedAs ?? name);
    session.set(`open:${this.#kind}`, this.name);
  }

  #loadFromOtherTab() {
    if (local.get(this.#key())?.isFromSync && isInUse(this.#source.editor)) return; // this tab's own sync is waiting
    this.#loadLatest(this.name);
    this.#emit("redraw");
    if (this.remote === undefined) this.sync().catch(() => {}); // the next connection does it again
  }

  /** Applies what was saved elsewhere, unless that would lose an edit. Returns whether it did. */
  #reconcile(remote) {
    const { merge, normalize } = this.#source;
    this.remote = remote;
    if (!this.isStale || !remote.value) return false;
    if (merge) {
      const merged = (mine) => JSON.stringify(merge(this.base.value, parse(mine), remote.value));
      this.value = parse(merged(JSON.stringify(this.value)));
      this.#history = this.#history.map(merged);
      this.base = remote;
      return true;
    }
    if (this.base.isAhead && fingerprint(normalize(this.base.value)) === fingerprint(normalize(remote.value))) {
      this.base = { ...this.base, revision: remote.revision, isAhead: false }; // `follow` has made this change already
      return true;
    }
    const losesNothing = !this.isDirty || fingerprint(normalize(this.value)) === fingerprint(normalize(remote.value));
    if (losesNothing) this.#adopt(remote);
    return losesNothing;
  }

  #adopt(remote) {
    Object.assign(this, { value: clone(remote.value), newName: null, base: remote, remote });
    this.#history = new UndoHistory();
  }

  #restore(json) {
    this.value = parse(json);
    this.#store("redraw");
  }

  #store(reason, { isFromSync } = {}) {
    const { value, base, newName, isDirty } = this;
    const stored = { value, base, newName, isDirty, isFromSync, time: Date.now() };
    if (local.set(this.#key(), { ...stored, history: this.#history })) {
      this.isStored = true;
    } else {
      evictSavedDrafts(0);
      this.isStored = local.set(this.#key(), { ...stored, history: this.#history }) || local.set(this.#key(), stored);
    }
    if (!this.isStored) local.remove(this.#key()); // or an older draft would be loaded in its place
    for (const storage of [session, local]) storage.set(`open:${this.#kind}`, this.name);
    this.#emit(reason);
  }

  #emit(reason) {
    this.dispatchEvent(new CustomEvent("change", { detail: reason }));
  }
}
