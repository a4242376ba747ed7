// Undo and redo stacks of JSON texts.

const MAX_STEPS = 100;
const MAX_CHARACTERS = 500_000; // a browser keeps about five million for all drafts
const ONE_GESTURE_MS = 1000;

export class UndoHistory {
  #lastEdit = {};

  constructor({ past = [], future = [] } = {}) {
    Object.assign(this, { past, future });
  }

  /** Records the value from before an edit. Edits with the same `gesture` are one step if quick, or if it `isDrag`. */
  record(before, gesture) {
    const [last, now] = [this.#lastEdit, performance.now()];
    this.#lastEdit = { gesture, at: now };
    this.future = [];
    if (gesture && gesture === last.gesture && (gesture.isDrag || now - last.at < ONE_GESTURE_MS)) return;
    const most = Math.max(1, Math.min(MAX_STEPS, Math.floor(MAX_CHARACTERS / before.length)));
    this.past = [...this.past, before].slice(-most);
  }

  back(present) {
    return this.#step(this.past, this.future, present);
  }

  forward(present) {
    return this.#step(this.future, this.past, present);
  }

  map(change) {
    return new UndoHistory({ past: this.past.map(change), future: this.future.map(change) });
  }

  #step(from, to, present) {
    this.#lastEdit = {};
    to.push(present);
    return from.pop();
  }
}
