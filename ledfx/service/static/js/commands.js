// Orders to the player. They go one at a time, and of those that wait with one key only the newest goes.

import { ask } from "./api.js";
import { publish, retell } from "./state.js";

const waiting = new Map();
let sending = false;
let lastRound;

/** Whether the status may be older than what the user has asked for. */
export const isBusy = () => sending;

/** Waits until the status has all that the user has asked for. */
export const settled = () => lastRound;

export const play = (body) => command("play", "POST", "play", body);
export const step = (direction) => command(Symbol(), "POST", direction);
export const change = (body) => command(Object.keys(body).join(), "PATCH", "status", body);
export const retune = (name, value) => command(`params.${name}`, "PATCH", "status", { params: { [name]: value } });

function command(key, ...request) {
  return new Promise((resolve, reject) => {
    waiting.get(key)?.resolve();
    waiting.delete(key);
    waiting.set(key, { request, resolve, reject });
    if (!sending) lastRound = sendAll();
  });
}

async function sendAll() {
  sending = true;
  let status;
  for (const [key, { request, resolve, reject }] of waiting) {
    waiting.delete(key);
    try {
      status = await ask(...request);
      resolve(status);
    } catch (error) {
      reject(error);
    }
  }
  sending = false;
  if (status) publish("status", status);
  else retell("status");
}
