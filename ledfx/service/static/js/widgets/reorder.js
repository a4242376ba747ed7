// Moving a row of a list by its grip: with a mouse, a finger, or the arrow keys.

const EDGE_PX = 40;
const SCROLL_PX_PER_MS = 0.8;

/** Scrolls while the pointer, which `pointerY()` returns, is near an end of what can be seen of the list. */
function scrollAtEdges(row, pointerY, afterScroll, signal) {
  const view = row.closest(".view");
  const scroller = getComputedStyle(view).overflowY === "auto" ? view : document.documentElement;
  const { scrollPaddingTop, scrollPaddingBottom } = getComputedStyle(scroller);
  const box = scroller === view ? view.getBoundingClientRect() : { top: 0, bottom: innerHeight };
  const top = box.top + (parseFloat(scrollPaddingTop) || 0);
  const bottom = box.bottom - (parseFloat(scrollPaddingBottom) || 0) - EDGE_PX;
  const furthest = scroller.scrollHeight - scroller.clientHeight; // now, as the dragged row would push it on for ever
  let last = performance.now();
  requestAnimationFrame(function step(now) {
    if (signal.aborted) return;
    const way = pointerY() < top ? -1 : pointerY() > bottom ? 1 : 0;
    if (way) {
      scroller.scrollTop = Math.min(furthest, scroller.scrollTop + way * SCROLL_PX_PER_MS * Math.max(0, now - last));
      afterScroll();
    }
    last = now;
    requestAnimationFrame(step);
  });
}

/** `move(to)` is called with the row's new place. */
export function makeDragHandle(grip, row, move) {
  const rows = () => [...row.parentNode.children];

  grip.addEventListener("keydown", (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    move(rows().indexOf(row) + step);
  });

  grip.addEventListener("pointerdown", (down) => {
    if (down.button) return;
    const [all, dragging] = [rows(), new AbortController()];
    const from = all.indexOf(row);
    const listTop = () => row.parentNode.getBoundingClientRect().top; // it changes if the list is scrolled meanwhile
    const start = down.clientY - listTop();
    const middles = all.map((one) => one.getBoundingClientRect()).map((box) => box.top + box.height / 2 - listTop());
    const room = row.offsetHeight + parseFloat(getComputedStyle(row.parentNode).rowGap);
    let to = from;
    let pointerY;

    function onMove({ clientY = pointerY } = {}) {
      pointerY = clientY;
      const y = clientY - listTop();
      to = middles.filter((middle, n) => n !== from && middle < y).length;
      all.forEach((one, n) => {
        const aside = n > from && n <= to ? -room : n < from && n >= to ? room : 0;
        one.style.translate = `0 ${one === row ? y - start : aside}px`;
      });
    }

    function end({ type }) {
      dragging.abort();
      row.classList.remove("dragged");
      for (const one of all) one.style.translate = "";
      if (type === "pointerup") move(to);
    }

    row.classList.add("dragged");
    scrollAtEdges(row, () => pointerY, onMove, dragging.signal);
    grip.setPointerCapture(down.pointerId);
    grip.addEventListener("pointermove", onMove, { signal: dragging.signal });
    for (const type of ["pointerup", "pointercancel"]) grip.addEventListener(type, end, { signal: dragging.signal });
  });
}
