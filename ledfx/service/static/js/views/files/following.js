// What this browser keeps follows a file that is renamed or changes its kind. The service does the same with its own.

import { replaceFile } from "../../core/references.js";
import { publish } from "../../core/state.js";
import { local } from "../../core/storage.js";
import { briefToast } from "../../widgets/messages.js";
import { draft as showDraft } from "../playlist/show-draft.js";
import { rulesDraft } from "../schedules/rules-draft.js";

/** `files` is the service's answer, in which `name` has taken the place of `old`. */
export async function followFile(old, name, files) {
  const file = files.find((one) => one.name.normalize() === name.normalize());
  for (const effect of local.keysUnder("settings ")) {
    const params = local.get(`settings ${effect}`);
    replaceFile({ effect, params }, old, file);
    local.set(`settings ${effect}`, params);
  }
  const drafts = [showDraft, rulesDraft];
  await Promise.all(drafts.map((draft) => draft.follow((value) => replaceFile(value, old, file))));
  publish("files", files);
  briefToast(`${old} is now ${name}, also wherever it was used.`);
  await Promise.all(drafts.map((draft) => draft.sync()));
}
