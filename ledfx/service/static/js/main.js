// The entry point. Each view sets itself up when it is imported.

import { showLight } from "./board/board.js";
import { ApiError } from "./core/api.js";
import { errorToast } from "./widgets/messages.js";
import "./views/board-setup/board-setup.js";
import "./views/files/files.js";
import "./views/gallery/gallery.js";
import "./views/player/health.js";
import "./views/player/notifications.js";
import { stayConnected } from "./core/websocket.js";
import "./views/paint/paint.js";
import "./views/playlist/playlist.js";
import "./views/schedules/schedules.js";
import "./views/player/session.js";
import "./views/player/settings.js";
import { watch } from "./core/state.js";
import "./views/player/timeline.js";
import "./views/player/transport.js";
import "./board/typing.js";
import "./views/files/uploads.js";
import { startViews } from "./core/navigation.js";

let noAnswer;

// An API error that nothing has handled shows as a toast.
addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof ApiError)) return;
  event.preventDefault();
  const node = errorToast(event.reason);
  if (event.reason.status === 0) noAnswer = node;
});
watch(["link"], ({ link }) => link === "live" && noAnswer?.remove());

startViews();
stayConnected(showLight);
