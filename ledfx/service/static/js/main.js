// Each module below looks after one part of the page.

import { Refusal } from "./api.js";
import { showLight } from "./board.js";
import "./board-view.js";
import "./files.js";
import "./gallery.js";
import "./health.js";
import { stayConnected } from "./live.js";
import { toast } from "./messages.js";
import "./paint/view.js";
import "./playlist.js";
import { inPlainWords } from "./problems.js";
import "./schedules.js";
import "./session.js";
import "./settings.js";
import { watch } from "./state.js";
import "./timeline.js";
import "./transport.js";
import "./typing.js";
import "./uploads.js";
import { startViews } from "./views.js";

let noAnswer;

// A refusal that has no better place to show.
addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof Refusal)) return;
  event.preventDefault();
  const node = toast(inPlainWords(event.reason.message), "bad");
  if (event.reason.status === 0) noAnswer = node;
});
watch(["link"], ({ link }) => link === "live" && noAnswer?.remove());

startViews();
stayConnected(showLight);
