// The Board view: which board this is, and which way round. The studio opens here while there is none.

import "./checks.js";
import "./choices.js";
import "./firmware.js";
import { $, el, fill, setMessage, setText } from "../../core/dom.js";
import { plainText, plural, sentence } from "../../core/format.js";
import { openView } from "../../core/navigation.js";
import { queue } from "../../core/queue.js";
import { state, watch } from "../../core/state.js";
import { changeBoard, runInCard } from "./requests.js";

const enqueue = queue();

/** `change` gets the board as it is once the earlier clicks have been carried out. */
function onTurn(button, change) {
  const turn = () => runInCard($("#turning"), () => changeBoard("PATCH", "board", change(state.board)));
  $(button).addEventListener("click", () => enqueue(turn));
}

onTurn("#turn-left", ({ rotate }) => ({ rotate: (rotate + 270) % 360 }));
onTurn("#turn-right", ({ rotate }) => ({ rotate: (rotate + 90) % 360 }));
// A board is mirrored before it is turned, so a flip of the picture as it stands also reverses the turn.
onTurn("#mirror", ({ mirror, rotate }) => ({ mirror: !mirror, rotate: (360 - rotate) % 360 }));

function facts({ emulated, rotate, mirror }, layout) {
  const size = plural(layout.pixels.length, "pixel");
  return [emulated && "Emulated", size, rotate && `turned by ${rotate}°`, mirror && "mirrored"]
    .filter(Boolean)
    .join(" · ");
}

function placeholderNotice({ name, problem, fixed }) {
  if (problem)
    return `${fixed && !name ? "Waiting for the board" : "The board is not lit"}. ${sentence(problem)} This picture is emulated.`;
  return name ? undefined : "No board is chosen yet. This picture is an emulated stand-in.";
}

let isFirstBoardSeen = false;

watch(["board", "layout"], ({ board, layout }) => {
  $("#this-board").hidden = !board.name;
  setText($("#this-board h2"), board.name ?? "");
  setText($("#board-facts"), facts(board, layout));
  $("#turning").hidden = layout.pixels.length === 1;
  $("#mirror").ariaPressed = board.mirror;
  fill(
    $("#board-notes"),
    board.notes.map((note) => el("li.hint", {}, plainText(note))),
  );
  $("#board-fixed").hidden = !board.fixed;
  setMessage($("#stand-in"), placeholderNotice(board));
  if (!isFirstBoardSeen && !board.name && !board.fixed && !location.hash) openView("boards");
  isFirstBoardSeen = true;
});
