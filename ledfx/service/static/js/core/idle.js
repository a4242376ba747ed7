// Putting off a redraw that comes from elsewhere, while the user is in the middle of something.

const POLL_MS = 250;

/** The input that has been typed in or dragged, and not yet committed or left. */
let editing;
addEventListener("input", ({ target }) => (editing = target), true);
for (const type of ["change", "focusout"]) addEventListener(type, () => (editing = undefined), true);

/** Whether redrawing `node` would disturb typing, a click, a drag or an open menu. */
export const isInUse = (node) => node.contains(editing ?? null) || node.matches(":active, :is(:has(select:open))");

/** Returns a function that calls `action` at once, or else as soon as `node` is no longer in use. */
export function whenIdle(node, action) {
  let timer;
  return function attempt() {
    clearTimeout(timer);
    if (!isInUse(node)) return action();
    timer = setTimeout(attempt, POLL_MS);
    return undefined;
  };
}
