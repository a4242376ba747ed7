// Keys typed at the page play the effects that react, and the layers that show while a key is held.

import { $ } from "./dom.js";
import { press } from "./live.js";

const TAKES_TEXT = "input:not([type=range], [type=radio], [type=checkbox]), select, textarea, dialog";
const STEERING = /^(Tab|Enter|Space|Arrow.*|Page.*|Home|End|Shift.*)$/;

const held = new Set();

function release(key) {
  if (held.delete(key)) press({ key, down: false });
}

const releaseAll = () => [...held].forEach(release);

addEventListener("keydown", (event) => {
  const { target, code, key } = event;
  if (event.repeat || target.closest(TAKES_TEXT)) return;
  const onControl = target !== $("#board") && target !== document.body;
  if ((onControl && STEERING.test(code)) || !(code || key)) return;
  release(code || key); // in case its keyup never came
  held.add(code || key);
  press({ key: code || key, down: true });
});

// A page hears no keyup once it has lost the focus, nor on a Mac while Cmd is down.
addEventListener("keyup", ({ code, key }) => (key === "Meta" ? releaseAll() : release(code || key)), true);
addEventListener("blur", releaseAll);

// On the board, Space and the arrows must not scroll. Tab and the browser's shortcuts stay the browser's.
$("#board").addEventListener("keydown", (event) => {
  const isShortcut = event.ctrlKey || event.metaKey || event.altKey || /^(Tab|F\d+)$/.test(event.key);
  if (!isShortcut) event.preventDefault();
});
