// What is on an easel, on the real board as this tab's preview. It ends when the easel is out of sight.

import { isBusy, play } from "../commands.js";
import { $ } from "../dom.js";
import { state, watch } from "../state.js";
import { forThisTab, TAB } from "../storage.js";

// The playlist editor previews under the same name, so the status alone cannot tell whose it is.
let isOurs = forThisTab.get("paint-preview") ?? false;
let sent;

function setOurs(value) {
  if (value !== isOurs) forThisTab.set("paint-preview", value);
  isOurs = value;
}

export const isOnBoard = () => isOurs && state.status?.previewer === TAB;

/** `frames` are `{ scheme, duration_s }`. While the service is away, the page says so already. */
export async function showOnBoard(frames) {
  const item = frames.map(({ scheme, duration_s: duration }) => ({ scheme, duration, name: "Painting" }));
  const show = { loop: true, item };
  if (state.link !== "live" || (isOnBoard() && JSON.stringify(show) === sent)) return;
  setOurs(true);
  sent = JSON.stringify(show);
  await play({ show, viewer: TAB });
}

export async function takeOffBoard() {
  const wasOn = isOnBoard() || (isOurs && isBusy());
  setOurs(false);
  if (wasOn) await play({});
}

/** Calls `showAgain` when the link is back, if it was lost while the painting showed. */
export function onReturn(showAgain) {
  let wasOn = false;
  watch(["link", "status"], ({ link }) => {
    const isBack = link === "live" && wasOn;
    wasOn = link !== "live" && (wasOn || isOnBoard());
    if (isBack && isOurs) showAgain();
  });
}

function endIfOutOfSight() {
  const isInSight = document.body.dataset.view === "paint" || $("dialog .easel");
  if (isOurs && state.status && !isInSight) takeOffBoard().catch(() => {}); // the service ends it when the link is lost
}

watch(["status"], endIfOutOfSight);
new MutationObserver(endIfOutOfSight).observe(document.body, { attributeFilter: ["data-view"], childList: true });
