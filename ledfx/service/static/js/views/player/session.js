// Signing out, and the offer to sign in again.

import { request } from "../../core/api.js";
import { $ } from "../../core/dom.js";
import { onRevision } from "../../core/revisions.js";
import { watch } from "../../core/state.js";
import { confirmDialog } from "../../widgets/messages.js";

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

// The service answers a reload with its form. Unsaved edits are in localStorage, and stay.
$("#signed-out button").addEventListener("click", () => location.reload());
watch(["link"], ({ link }) => ($("#signed-out").hidden = link !== "signed-out"));
