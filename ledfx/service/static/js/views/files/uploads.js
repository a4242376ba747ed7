// Files that are dropped on the page or picked. The last picture or video among them is shown.

import { ApiError, NO_ANSWER, routeFor } from "../../core/api.js";
import { play } from "../../core/commands.js";
import { $ } from "../../core/dom.js";
import { stemOf } from "../../core/format.js";
import { queue } from "../../core/queue.js";
import { freeName, publish, refreshFiles, state } from "../../core/state.js";
import { errorText, reasonText } from "../../widgets/errors.js";
import { briefToast, confirmDialog } from "../../widgets/messages.js";
import { begin, finish, update } from "./upload-list.js";

const MAX_BYTES = 100e6; // the service's limit, whose refusal a browser loses while it is still sending

const enqueue = queue();

// With XMLHttpRequest, because `fetch` reports no progress.
function send(route, file, onShare) {
  return new Promise((resolve, reject) => {
    const xhr = Object.assign(new XMLHttpRequest(), { responseType: "json" });
    xhr.upload.onprogress = ({ loaded, total }) => onShare(loaded / (total || 1));
    xhr.onload = () =>
      xhr.status === 200 ? resolve(xhr.response) : reject(new ApiError(xhr.response ?? NO_ANSWER, xhr.status));
    xhr.onerror = () => reject(new ApiError(NO_ANSWER));
    xhr.open("PUT", `api/${route}`);
    xhr.send(file);
  });
}

/** Returns the name that the file now has, or undefined if the user cancels. */
async function uploadFile(file, upload) {
  if (file.size > MAX_BYTES) throw new Error(`It is larger than the limit of ${MAX_BYTES / 1e6} MB.`);
  await refreshFiles();
  let name = file.name.normalize();
  const isTaken = state.files.some((other) => other.name.normalize() === name);
  const choices = { replace: "Replace", both: "Keep both" };
  const answer = isTaken ? await confirmDialog("Replace this file?", `${name} is there already.`, choices) : "new";
  if (!answer) return undefined;
  if (answer === "both") name = freeName(stemOf(name), name.slice(stemOf(name).length));
  const route = `${routeFor("files", name)}?replace=${answer === "replace"}`;
  publish("files", (await send(route, file, (share) => update(upload, { share }))).files);
  return name;
}

function uploadAll(files) {
  const uploads = files.map((file) => [file, begin(file.name)]);
  return enqueue(async () => {
    let source;
    for (const [file, upload] of uploads) {
      try {
        const name = await uploadFile(file, upload);
        finish(upload);
        if (name) $(`#file-list [data-name="${CSS.escape(name)}"]`)?.scrollIntoView({ block: "nearest" });
        if (state.files.some((one) => one.name.normalize() === name && one.kind === "media")) source = name;
        else if (name) briefToast(`${name} is now in Files.`);
      } catch (error) {
        update(upload, { problem: error.path?.length ? errorText(error) : reasonText(error) });
      }
    }
    if (source) await play({ source });
  });
}

let depth = 0; // entering a child comes before leaving its parent

function onDrag(type, handler) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    handler(event);
    $("#drop").hidden = depth <= 0;
  });
}

onDrag("dragenter", () => depth++);
onDrag("dragover", ({ dataTransfer }) => (dataTransfer.dropEffect = "copy"));
onDrag("dragleave", () => depth--);
onDrag("drop", ({ dataTransfer }) => {
  depth = 0;
  const files = [...dataTransfer.files];
  // A view that has its own use for them cancels this event.
  if (files.length && dispatchEvent(new CustomEvent("files-dropped", { detail: files, cancelable: true })))
    uploadAll(files);
});

$("#picker").addEventListener("change", ({ target }) => {
  uploadAll([...target.files]);
  target.value = ""; // or the same file could not be picked again
});
