// The WebSocket, kept open for good.

import { abandonRequests, Refusal } from "./api.js";
import { publish } from "./state.js";
import { TAB } from "./storage.js";
import { noteRevisions, refreshAll } from "./truth.js";

const RETRY_MS = 1000;
const SILENCE_MS = 6000; // the status comes twice a second; a phone that slept is never told that its socket died

let socket;

export function press(target) {
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify(target));
}

export async function stayConnected(showLight) {
  for (;;) {
    try {
      await refreshAll();
      publish("link", (await listen(showLight)) ? "lost" : "refused");
    } catch (error) {
      if (!(error instanceof Refusal)) reportError(error);
      publish("link", error.status === 401 ? "signed-out" : "lost");
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

/** Until the socket closes. Gives whether anything came. */
function listen(showLight) {
  return new Promise((resolve) => {
    let heard = false;
    let watchdog = setTimeout(end, SILENCE_MS);
    function end() {
      clearTimeout(watchdog);
      socket.onmessage = socket.onclose = null;
      socket.close();
      if (heard) abandonRequests();
      resolve(heard);
    }
    socket = new WebSocket(new URL(`api/live?viewer=${TAB}`, location).href.replace(/^http/, "ws"));
    socket.binaryType = "arraybuffer";
    socket.onclose = end;
    socket.onmessage = ({ data }) => {
      if (typeof data !== "string") return showLight(new Uint8Array(data));
      heard = true;
      clearTimeout(watchdog);
      watchdog = setTimeout(end, SILENCE_MS);
      const { status, revisions } = JSON.parse(data);
      if (status) publish("status", status);
      if (revisions) noteRevisions(revisions);
      publish("link", "live");
    };
  });
}
