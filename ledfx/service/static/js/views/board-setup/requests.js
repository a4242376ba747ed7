// `state.board`, and the requests that change it.

import { ApiError, request } from "../../core/api.js";
import { el } from "../../core/dom.js";
import { onRevision } from "../../core/revisions.js";
import { publish } from "../../core/state.js";
import { errorText } from "../../widgets/errors.js";

onRevision("board", async () => publish("board", await request("GET", "board")));

export async function changeBoard(method, route, body) {
  const board = await request(method, route, body);
  publish("layout", await request("GET", "layout"));
  publish("board", board);
}

/** Runs `work` unless the card `node` is busy, and shows any error in the card. Returns whether it succeeded. */
export async function runInCard(node, work) {
  if (node.ariaBusy === "true") return false;
  for (const old of document.querySelectorAll("#board-view .refusal")) old.remove();
  node.ariaBusy = "true";
  try {
    await work();
    return true;
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    const note = el("p.notice.bad.refusal", { role: "alert" }, errorText(error));
    node.append(note);
    note.scrollIntoView({ block: "nearest" });
    return false;
  } finally {
    node.ariaBusy = null;
  }
}
