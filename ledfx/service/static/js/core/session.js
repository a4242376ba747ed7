// Signing out, for a browser that has signed in.

import { confirmDialog } from "../widgets/messages.js";
import { request } from "./api.js";
import { $ } from "./dom.js";
import { onRevision } from "./revisions.js";

onRevision("session", async () => {
  $("#sign-out").hidden = !(await request("GET", "session")).signed_in;
});

$("#sign-out").addEventListener("click", async () => {
  if (
    !(await confirmDialog("Sign out?", "You will need the token to come back. The lights play on.", {
      yes: "Sign out",
    }))
  )
    return;
  await request("DELETE", "session");
  location.reload();
});
