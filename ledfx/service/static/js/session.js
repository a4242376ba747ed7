// Signing out, for a browser that has signed in.

import { ask } from "./api.js";
import { $ } from "./dom.js";
import { choose } from "./messages.js";
import { follow } from "./truth.js";

follow("session", async () => {
  $("#sign-out").hidden = !(await ask("GET", "session")).signed_in;
});

$("#sign-out").addEventListener("click", async () => {
  if (!(await choose("Sign out?", "You will need the token to come back. The lights play on.", { yes: "Sign out" }))) return;
  await ask("DELETE", "session");
  location.reload();
});
