// Keys typed at the page play the effects that react, and the layers that show while a key is held.

import { $ } from "../core/dom.js";
import { press } from "../core/websocket.js";

const TAKES_TEXT = "input:not([type=range], [type=radio], [type=checkbox], [type=color]), select, textarea";
const NAVIGATION_KEYS = /^(Tab|(Numpad)?Enter|Space|Arrow.*|Page.*|Home|End|Shift.*)$/;
const PRESSES_A_BUTTON = /^(Space|(Numpad)?Enter)$/;

const held = new Set();

// A control that has the focus only because it was clicked, or at which words are being typed, takes no Space or Enter.
let passiveControl;
addEventListener("click", ({ detail }) => (passiveControl = detail ? document.activeElement : undefined), true);
addEventListener("focusout", () => (passiveControl = undefined));

function release(key) {
  if (held.delete(key)) press({ key, down: false });
}

const releaseAll = () => [...held].forEach(release);

/** A number has no use for letters, and they must not change a menu that was only clicked. */
function isSpareKey({ target, key, ctrlKey, metaKey }) {
  if (ctrlKey || metaKey || !/^[\p{L} ]$/u.test(key)) return false;
  return (
    target.matches("input[type=number]") || (target === passiveControl && target.matches("select:not(:is(:open))"))
  );
}

addEventListener("keydown", (event) => {
  const { target, code, key } = event;
  if (target.closest("dialog")) return;
  if (isSpareKey(event)) event.preventDefault();
  else if (target.matches(TAKES_TEXT)) return;
  const onControl = target !== $("#board") && target !== document.body;
  if (target === passiveControl && PRESSES_A_BUTTON.test(code)) event.preventDefault();
  else if ((onControl && NAVIGATION_KEYS.test(code)) || !(code || key)) return;
  if (key?.length === 1 && !event.ctrlKey && !event.metaKey) passiveControl = target;
  if (event.repeat) return;
  release(code || key); // in case its keyup never came
  held.add(code || key);
  press({ key: code || key, down: true });
});

// A page hears no keyup once it has lost the focus, nor on a Mac while Cmd is down.
addEventListener("keyup", ({ code, key }) => (key === "Meta" ? releaseAll() : release(code || key)), true);
addEventListener(
  "keyup",
  (event) => event.code === "Space" && event.target === passiveControl && event.preventDefault(),
);
addEventListener("blur", releaseAll);

// On the board, Space and the arrows must not scroll. Tab and the browser's shortcuts stay the browser's.
$("#board").addEventListener("keydown", (event) => {
  const isShortcut = event.ctrlKey || event.metaKey || event.altKey || /^(Tab|F\d+)$/.test(event.key);
  if (!isShortcut) event.preventDefault();
});
