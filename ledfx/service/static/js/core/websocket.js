// The WebSocket, which reconnects by itself.

import { ApiError, abortRequests } from "./api.js";
import { applyRevisions, refreshAll } from "./revisions.js";
import { publish } from "./state.js";
import { TAB } from "./storage.js";

const SIGNED_OUT = 1008; // the code with which the service closes the socket
const RETRY_MS = 1000;
const TIMEOUT_MS = 6000; // the status comes twice a second; a phone that slept is never told that its socket died

let socket;

export function press(target) {
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify(target));
}

export async function stayConnected(showLight) {
  for (;;) {
    try {
      await refreshAll();
      publish("link", await listen(showLight));
    } catch (error) {
      if (!(error instanceof ApiError)) reportError(error);
      publish("link", error.status === 401 ? "signed-out" : "lost");
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

/** Resolves when the socket closes, with the new state of the link. */
function listen(showLight) {
  return new Promise((resolve) => {
    let gotMessage = false;
    let watchdog = setTimeout(end, TIMEOUT_MS);
    function end(event) {
      clearTimeout(watchdog);
      socket.onmessage = socket.onclose = null;
      socket.close();
      const link = event?.code === SIGNED_OUT ? "signed-out" : gotMessage ? "lost" : "refused";
      if (link === "lost") abortRequests();
      resolve(link);
    }
    socket = new WebSocket(new URL(`api/live?viewer=${TAB}`, location).href.replace(/^http/, "ws"));
    socket.binaryType = "arraybuffer";
    socket.onclose = end;
    socket.onmessage = ({ data }) => {
      if (typeof data !== "string") return showLight(new Uint8Array(data));
      gotMessage = true;
      clearTimeout(watchdog);
      watchdog = setTimeout(end, TIMEOUT_MS);
      const { status, revisions } = JSON.parse(data);
      if (status) publish("status", status);
      if (revisions) applyRevisions(revisions);
      publish("link", "live");
    };
  });
}
