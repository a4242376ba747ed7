// Opening and saving shows.

import { request, routeFor } from "../../core/api.js";
import { DraftFiles } from "../../drafts/draft-files.js";
import { draft, playable } from "./show-draft.js";

const MAX_BASE_CHARACTERS = 200_000; // a request has room for the show and a text of this length

function fileName() {
  const typed = draft.typedName || showFiles.freeName("playlist", ".toml");
  return /\.toml$/i.test(typed) ? typed : `${typed}.toml`;
}

/** The parts' ids refer to `base.text`, so that text is sent too unless the file still holds it. */
async function write(name, show, base, { revision, overwrite }) {
  const isOnDisk = revision && !overwrite && !base.isRewritten;
  const body = { show: playable(show), revision, overwrite, text: isOnDisk ? undefined : (base.text ?? "") };
  const saved = await request("PUT", routeFor("shows", name), body);
  return { revision: saved.revision, isRewritten: true };
}

async function afterSave() {
  if (draft.base.text?.length > MAX_BASE_CHARACTERS && !draft.isDirty) await draft.reload();
}

export const showFiles = new DraftFiles(draft, {
  noun: "show",
  canOpen: ({ kind }) => kind === "show",
  fileName,
  write,
  afterSave,
});
