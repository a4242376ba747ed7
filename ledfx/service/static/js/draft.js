// The one place for edits that are not saved yet. docs/architecture.md says how an editor uses it.

import { UndoHistory } from "./history.js";
import { clone, fingerprint, parse } from "./json.js";
import { queue } from "./queue.js";
import { forGood, forThisTab, onOtherTab } from "./storage.js";
import { follow } from "./truth.js";

/**
 * One document of some `kind`, as plain JSON in `value`. Each document has a draft of its own, which all tabs share.
 * The event `change` has the detail "opened", "rebuilt" (draw it again), "tuned" (the inputs show it already) or "state".
 *
 * - `topic` is the revision of the service that covers these documents.
 * - `blank()` gives the value of a new one.
 * - `read(name)` gives `{ value, revision }` and whatever else saving needs; or `{ isGone: true }`; or `{ problem }` if it
 *   cannot be edited; or undefined if there is nothing to read.
 * - `merge(base, mine, theirs)`, if there is one, joins the edits here with those that were saved elsewhere.
 * - `meaning(value)` leaves out all that saving would.
 */
export class Draft extends EventTarget {
  /** That of the document, or "" if it has none. */
  name;
  /** What was typed as the name to save it under, or null. Undo leaves it alone. */
  newName;
  value;
  /** What `read` gave when the edits began, or what was last saved. */
  base;
  /** What `read` last gave, or undefined if that is not known. */
  theirs;
  /** False if the browser would not store the draft. */
  isKept = true;
  isSaving = false;
  #history;
  #kind;
  #source;
  #inTurn = queue();

  constructor(kind, source) {
    super();
    this.#kind = kind;
    this.#source = { meaning: (value) => value, ...source };
    this.#take(forThisTab.get(`open:${kind}`) ?? forGood.get(`open:${kind}`) ?? "");
    follow(source.topic, () => this.sync());
    onOtherTab((key) => key === this.#key() && this.#followOtherTab());
  }

  get isDirty() {
    return this.newName !== null || fingerprint(this.value) !== fingerprint(this.base.value);
  }

  /** Whether the service no longer has what the edits began from. */
  get isStale() {
    return this.theirs !== undefined && this.theirs.revision !== this.base.revision;
  }

  get canUndo() {
    return this.#history.past.length > 0;
  }

  get canRedo() {
    return this.#history.future.length > 0;
  }

  /** The names of all documents of this kind that have edits. */
  get unsaved() {
    return forGood.keysUnder(this.#key("")).filter((name) => forGood.get(this.#key(name))?.isDirty);
  }

  /** The edits of the document that was open stay in its own draft. */
  open(name) {
    return this.#inTurn(async () => {
      const theirs = await this.#source.read(name);
      if (theirs && !theirs.value && !this.unsaved.includes(name)) throw new Error(theirs.problem ?? `${name} is gone.`);
      for (const other of forGood.keysUnder(this.#key(""))) {
        if (other !== name && !forGood.get(this.#key(other))?.isDirty) forGood.remove(this.#key(other));
      }
      this.#take(name);
      this.#meet(theirs);
      this.#keep("opened");
    });
  }

  /** Runs `change` on the value. Give the input's own `gesture` if the page shows the change already. */
  edit(change, gesture) {
    const before = JSON.stringify(this.value);
    change(this.value);
    if (JSON.stringify(this.value) === before) return;
    this.#history.record(before, gesture);
    this.#keep(gesture ? "tuned" : "rebuilt");
  }

  rename(typed) {
    this.newName = typed === this.name ? null : typed;
    this.#keep("state");
  }

  undo() {
    if (this.canUndo) this.#become(this.#history.back(JSON.stringify(this.value)));
  }

  redo() {
    if (this.canRedo) this.#become(this.#history.forward(JSON.stringify(this.value)));
  }

  /** Back to the base, as a step that can be undone. */
  revert() {
    this.#history.record(JSON.stringify(this.value));
    this.newName = null;
    this.#become(JSON.stringify(this.base.value));
  }

  /** Gives up the edits and their history for what the service has. */
  reload() {
    return this.#inTurn(async () => {
      const theirs = await this.#source.read(this.name);
      if (theirs?.problem) throw new Error(theirs.problem);
      if (theirs?.value) {
        this.#adopt(theirs);
      } else {
        forGood.remove(this.#key());
        this.#take("");
      }
      this.#keep("opened");
    });
  }

  /** Compares the draft with what the service has now. */
  sync() {
    return this.#inTurn(async () => {
      const { revision } = this.base;
      const theirs = await this.#source.read(this.name);
      if (revision !== this.base.revision) return; // another tab has saved, and a newer comparison is waiting
      if (this.#meet(theirs)) this.#keep("rebuilt");
      else this.#tell("state");
    });
  }

  /** `write(value, base)` gives the new `revision`, and what else changes in the base. Edits made meanwhile stay unsaved. */
  save(write, name = this.name) {
    return this.#inTurn(async () => {
      const [value, { base, newName }] = [clone(this.value), this];
      this.isSaving = true;
      this.#tell("state");
      try {
        this.base = this.theirs = { ...base, ...(await write(clone(value), base)), value };
        if (name !== this.name) forGood.set(this.#key(), { value: base.value, base });
        this.name = name;
        if (this.newName === newName) this.newName = null;
      } finally {
        this.isSaving = false;
        this.#keep("state");
      }
    });
  }

  #key(name = this.name) {
    return `draft:${this.#kind}:${name}`;
  }

  #take(name) {
    const blank = this.#source.blank();
    const kept = forGood.get(this.#key(name)) ?? { value: blank, base: { value: clone(blank), revision: null } };
    if (name !== this.name || kept.base.revision !== this.base.revision) this.theirs = undefined;
    Object.assign(this, { name, newName: kept.newName ?? null, value: kept.value, base: kept.base });
    this.#history = new UndoHistory(kept.history);
  }

  #followOtherTab() {
    this.#take(this.name);
    this.#tell("rebuilt");
    if (this.theirs === undefined) this.sync().catch(() => {}); // the next connection does it again
  }

  /** Takes in what was saved elsewhere, unless that would lose an edit. Gives whether it did. */
  #meet(theirs) {
    const { merge, meaning } = this.#source;
    this.theirs = theirs;
    if (!this.isStale || !theirs.value) return false;
    if (merge) {
      const merged = (mine) => JSON.stringify(merge(this.base.value, parse(mine), theirs.value));
      this.value = parse(merged(JSON.stringify(this.value)));
      this.#history = this.#history.map(merged);
      this.base = theirs;
      return true;
    }
    const losesNothing = !this.isDirty || fingerprint(meaning(this.value)) === fingerprint(meaning(theirs.value));
    if (losesNothing) this.#adopt(theirs);
    return losesNothing;
  }

  #adopt(theirs) {
    Object.assign(this, { value: clone(theirs.value), newName: null, base: theirs, theirs });
    this.#history = new UndoHistory();
  }

  #become(json) {
    this.value = parse(json);
    this.#keep("rebuilt");
  }

  #keep(what) {
    const { value, base, newName, isDirty } = this;
    const kept = { value, base, newName, isDirty };
    this.isKept = forGood.set(this.#key(), { ...kept, history: this.#history }) || forGood.set(this.#key(), kept);
    if (!this.isKept) forGood.remove(this.#key()); // an older draft must not pass for this one
    for (const shelf of [forThisTab, forGood]) shelf.set(`open:${this.#kind}`, this.name);
    this.#tell(what);
  }

  #tell(what) {
    this.dispatchEvent(new CustomEvent("change", { detail: what }));
  }
}
