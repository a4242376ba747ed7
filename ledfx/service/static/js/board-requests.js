// What the parts of the Board view share: `state.board`, and requests that change it.

import { ask, Refusal } from "./api.js";
import { el } from "./dom.js";
import { inPlainWords } from "./problems.js";
import { publish } from "./state.js";
import { follow } from "./truth.js";

follow("board", async () => publish("board", await ask("GET", "board")));

export async function changeBoard(method, route, body) {
  const board = await ask(method, route, body);
  publish("layout", await ask("GET", "layout"));
  publish("board", board);
}

/** Does the work, unless `node` is busy with some already. A refusal shows at the end of `node`. Gives whether it went well. */
export async function problemBeside(node, work) {
  if (node.ariaBusy === "true") return false;
  for (const old of document.querySelectorAll("#board-view .refusal")) old.remove();
  node.ariaBusy = "true";
  try {
    await work();
    return true;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const note = el("p.notice.bad.refusal", { role: "alert" }, inPlainWords(error.message.replaceAll("`", "")));
    node.append(note);
    note.scrollIntoView({ block: "nearest" });
    return false;
  } finally {
    node.ariaBusy = null;
  }
}
