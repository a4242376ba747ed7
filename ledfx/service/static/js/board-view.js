// The Board view: which board this is, and which way round. The studio opens here while there is none.

import "./board-checks.js";
import "./board-choices.js";
import { changeBoard, problemBeside } from "./board-requests.js";
import { $, el, fill, setMessage, setText } from "./dom.js";
import { inPlainWords } from "./problems.js";
import { state, watch } from "./state.js";
import { openView } from "./views.js";
import { counted } from "./words.js";

const turn = (change) => problemBeside($("#turning"), () => changeBoard("PATCH", "board", change));

$("#turn-left").addEventListener("click", () => turn({ rotate: (state.board.rotate + 270) % 360 }));
$("#turn-right").addEventListener("click", () => turn({ rotate: (state.board.rotate + 90) % 360 }));
// A board is mirrored before it is turned, so a flip of the picture as it stands also reverses the turn.
$("#mirror").addEventListener("click", () => turn({ mirror: !state.board.mirror, rotate: (360 - state.board.rotate) % 360 }));

function facts({ emulated, rotate, mirror }, layout) {
  const size = counted(layout.pixels.length, "pixel");
  return [emulated && "Emulated", size, rotate && `turned by ${rotate}°`, mirror && "mirrored"].filter(Boolean).join(" · ");
}

function standIn({ name, problem, fixed }) {
  if (problem) return `${fixed && !name ? "Waiting for the board" : "The board is not lit"}. ${inPlainWords(problem)} This picture is emulated.`;
  return name ? undefined : "No board is chosen yet. This picture is an emulated stand-in.";
}

let greeted = false;

watch(["board", "layout"], ({ board, layout }) => {
  $("#this-board").hidden = !board.name;
  setText($("#this-board h2"), board.name ?? "");
  setText($("#board-facts"), facts(board, layout));
  $("#mirror").ariaPressed = board.mirror;
  fill($("#board-notes"), board.notes.map((note) => el("li.hint", {}, note.replaceAll("`", ""))));
  $("#board-fixed").hidden = !board.fixed;
  setMessage($("#stand-in"), standIn(board));
  if (!greeted && !board.name && !board.fixed && !location.hash) openView("boards");
  greeted = true;
});
