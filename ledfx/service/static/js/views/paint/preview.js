// Shows an easel's painting on the board, as this tab's preview, while the easel is visible.

import { isBusy, play } from "../../core/commands.js";
import { $ } from "../../core/dom.js";
import { state, watch } from "../../core/state.js";
import { session, TAB } from "../../core/storage.js";

// The playlist editor previews under the same name, so the status alone cannot tell whose it is.
let isOurs = session.get("paint-preview") ?? false;
let sent;

function setOurs(value) {
  if (value !== isOurs) session.set("paint-preview", value);
  isOurs = value;
}

export const isPaintPreview = () => isOurs && state.status?.previewer === TAB;

/** `frames` are `{ scheme, duration_s }`. While the service is away, the page says so already. */
export async function startPaintPreview(frames) {
  const item = frames.map(({ scheme, duration_s: duration }) => ({ scheme, duration, name: "Painting" }));
  const show = { loop: true, item };
  if (state.link !== "live" || (isPaintPreview() && JSON.stringify(show) === sent)) return;
  setOurs(true);
  sent = JSON.stringify(show);
  await play({ show, viewer: TAB });
}

export async function stopPaintPreview() {
  const wasOn = isPaintPreview() || (isOurs && isBusy());
  setOurs(false);
  if (wasOn) await play({});
}

/** Calls `showAgain` when the link is back, if it was lost while the painting showed. */
export function onReconnect(showAgain) {
  let wasOn = false;
  watch(["link", "status"], ({ link }) => {
    const isBack = link === "live" && wasOn;
    wasOn = link !== "live" && (wasOn || isPaintPreview());
    if (isBack && isOurs) showAgain();
  });
}

function stopIfHidden() {
  const isVisible = document.body.dataset.view === "paint" || $("dialog .easel");
  if (isOurs && state.status && !isVisible) stopPaintPreview().catch(() => {}); // the service ends it when the link is lost
}

watch(["status"], stopIfHidden);
new MutationObserver(stopIfHidden).observe(document.body, { attributeFilter: ["data-view"], childList: true });
