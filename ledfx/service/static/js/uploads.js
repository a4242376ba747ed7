// Files that are dropped on the page or picked. The last picture or video among them is shown.

import { ask, NO_ANSWER, named, Refusal } from "./api.js";
import { play } from "./commands.js";
import { $ } from "./dom.js";
import { choose, mention } from "./messages.js";
import { inPlainWords } from "./problems.js";
import { queue } from "./queue.js";
import { publish, state } from "./state.js";
import { begin, finish, update } from "./upload-list.js";

const LARGEST_BYTES = 100e6; // the service's limit, whose refusal a browser loses while it is still sending

const inTurn = queue();

// Not with `fetch`, which tells nothing of how far it has come.
function send(route, file, onShare) {
  return new Promise((resolve, reject) => {
    const request = Object.assign(new XMLHttpRequest(), { responseType: "json" });
    request.upload.onprogress = ({ loaded, total }) => onShare(loaded / (total || 1));
    request.onload = () => (request.status === 200 ? resolve(request.response) : reject(new Refusal(request.response?.error ?? NO_ANSWER)));
    request.onerror = () => reject(new Refusal(NO_ANSWER));
    request.open("PUT", `api/${route}`);
    request.send(file);
  });
}

/** Gives the name that the file now has, or undefined if the user thought better of it. */
async function keep(file, upload) {
  if (file.size > LARGEST_BYTES) throw new Refusal(`It is larger than the limit of ${LARGEST_BYTES / 1e6} MB.`);
  const taken = new Set((await ask("GET", "files")).files.map(({ name }) => name.normalize()));
  let name = file.name.normalize();
  const choices = { replace: "Replace", both: "Keep both" };
  const answer = taken.has(name) ? await choose("Replace this file?", `${name} is there already.`, choices) : "new";
  if (!answer) return undefined;
  for (let number = 2; answer === "both" && taken.has(name); number++) name = file.name.normalize().replace(/(\.[^.]*)?$/, ` ${number}$1`);
  const route = `${named("files", name)}?replace=${answer === "replace"}`;
  publish("files", (await send(route, file, (share) => update(upload, { share }))).files);
  return name;
}

function receive(files) {
  const uploads = files.map((file) => [file, begin(file.name)]);
  return inTurn(async () => {
    let source;
    for (const [file, upload] of uploads) {
      try {
        const name = await keep(file, upload);
        finish(upload);
        if (state.files.some((one) => one.name.normalize() === name && one.kind === "media")) source = name;
        else if (name) mention(`${name} is now in Files.`);
      } catch ({ message }) {
        update(upload, { problem: inPlainWords(message.replace(`${file.name}: `, "").replace(`'${file.name}': `, "")) });
      }
    }
    if (source) await play({ source });
  });
}

let depth = 0; // entering a child comes before leaving its parent

function onDrag(type, react) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    react(event);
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
  if (files.length && dispatchEvent(new CustomEvent("files-dropped", { detail: files, cancelable: true }))) receive(files);
});

$("#picker").addEventListener("change", ({ target }) => {
  receive([...target.files]);
  target.value = ""; // or the same file could not be picked again
});
