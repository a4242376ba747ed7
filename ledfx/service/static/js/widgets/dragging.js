// Dragging inside a box, with a mouse or a finger.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const SLACK_PX = 3; // a click moves nothing

export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** Where an event was, in shares of the box's width and height. */
export function relativePosition(box, { clientX, clientY }) {
  const { left, top, width, height } = box.getBoundingClientRect();
  return [(clientX - left) / width, (clientY - top) / height];
}

/** `begin(from)` is called as a drag begins on `handle`, and returns the function that takes each later point. */
export function onDrag(handle, box, begin) {
  handle.addEventListener("pointerdown", (down) => {
    if (down.button) return;
    down.stopPropagation();
    const [from, dragging] = [relativePosition(box, down), new AbortController()];
    let move;
    handle.setPointerCapture(down.pointerId);
    handle.addEventListener(
      "pointermove",
      (event) => {
        if (Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > SLACK_PX) move ??= begin(from);
        move?.(relativePosition(box, event));
      },
      { signal: dragging.signal },
    );
    handle.addEventListener("lostpointercapture", () => dragging.abort(), { once: true });
  });
}

/** Calls `nudge(right, down)` for the arrow keys, with ten steps for Shift. */
export function onArrows(handle, nudge) {
  handle.addEventListener("keydown", (event) => {
    if (!ARROWS[event.key] || event.target !== handle) return;
    event.preventDefault();
    nudge(...ARROWS[event.key].map((step) => step * (event.shiftKey ? 10 : 1)));
  });
}

/** Sets lengths such as `{ left: 0.5 }` as shares of the box around the node. */
export function place(node, shares) {
  for (const [side, share] of Object.entries(shares)) node.style[side] = `${share * 100}%`;
}
