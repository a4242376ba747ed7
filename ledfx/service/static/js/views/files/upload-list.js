// The progress or the error of each upload. A line stays until it is dismissed, also over a reload.

import { $, el, iconButton, refill } from "../../core/dom.js";
import { percent, plural } from "../../core/format.js";
import { session } from "../../core/storage.js";
import { toast, warnBeforeUnload } from "../../widgets/messages.js";

const INTERRUPTED = "The page was reloaded before it was sent. Choose it again.";

const list = el("ul.list", { id: "uploads", "aria-label": "Uploads" });
$("#file-list").before(list);

/** `{ name, share, problem }`. One that has no problem is in progress. */
let uploads = (session.get("uploads") ?? []).map(({ name, problem }) => ({ name, problem: problem ?? INTERRUPTED }));
let summary;

const inProgress = () => uploads.filter(({ problem }) => !problem);

function line(upload) {
  const { name, share, problem } = upload;
  return el(
    "li.card.line",
    {},
    el(
      "div.text",
      {},
      el("span", {}, name),
      problem
        ? el("p.problem", { role: "alert" }, problem)
        : el("progress", { value: share, "aria-label": `Sending ${name}` }),
    ),
    problem && iconButton("close", `Dismiss ${name}`, () => finish(upload)),
  );
}

// The list is in the Files view, but files may be dropped anywhere.
function summarise() {
  const [going, failed] = [inProgress(), uploads.filter(({ problem, isOld }) => problem && !isOld)];
  const text = going.length
    ? `Sending ${going[0].name}: ${percent(going[0].share)}`
    : failed.length &&
      `${failed.length > 1 ? `${plural(failed.length, "file")} were` : `${failed[0].name} was`} not added. Files says why.`;
  if (going.length && summary?.isConnected && !summary.matches(".bad")) {
    summary.firstChild.textContent = text;
    return;
  }
  summary?.remove();
  summary = text && location.hash !== "#files" ? toast(text, going.length ? "plain" : "bad") : undefined;
}

function show() {
  session.set("uploads", uploads);
  refill(list, uploads.map(line), $("#picker"));
  summarise();
}

export function begin(name) {
  for (const earlier of uploads) earlier.isOld = Boolean(earlier.problem); // its line stays, but not its toast
  const upload = { name, share: 0 };
  uploads = [...uploads.filter((one) => !one.problem || one.name !== name), upload];
  show();
  return upload;
}

export function update(upload, changes) {
  Object.assign(upload, changes);
  show();
}

export function finish(upload) {
  uploads = uploads.filter((one) => one !== upload);
  show();
}

warnBeforeUnload(() => inProgress().length > 0);
show();
