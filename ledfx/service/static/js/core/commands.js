// Commands to the player, sent one at a time. A waiting command is replaced by a newer one with the same key.

import { request } from "./api.js";
import { notifyWatchers, publish } from "./state.js";

const waiting = new Map();
let sending = false;
let sendingDone;

/** Whether the status may be older than what the user has asked for. */
export const isBusy = () => sending;

/** Waits until the status has all that the user has asked for. */
export const commandsDone = () => sendingDone;

export const play = (body) => command("play", "POST", "play", body);
export const step = (direction) => command(Symbol(), "POST", direction);
export const change = (body) => command(Object.keys(body).join(), "PATCH", "status", body);
export const retune = (name, value) => command(`params.${name}`, "PATCH", "status", { params: { [name]: value } });

function command(key, ...args) {
  return new Promise((resolve, reject) => {
    waiting.get(key)?.resolve();
    waiting.delete(key);
    waiting.set(key, { args, resolve, reject });
    if (!sending) sendingDone = sendAll();
  });
}

async function sendAll() {
  sending = true;
  let status;
  for (const [key, { args, resolve, reject }] of waiting) {
    waiting.delete(key);
    try {
      status = await request(...args);
      resolve(status);
    } catch (error) {
      reject(error);
    }
  }
  sending = false;
  if (status) publish("status", status);
  else notifyWatchers("status");
}
