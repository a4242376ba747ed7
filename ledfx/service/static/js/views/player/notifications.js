// The notification that shows, those that wait, and a dialog that sends one.

import { request, routeFor } from "../../core/api.js";
import { $, el, icon, refill, setMessage, setText } from "../../core/dom.js";
import { sentence } from "../../core/format.js";
import { put } from "../../core/json.js";
import { publish, state, watch } from "../../core/state.js";
import { clearErrors, errorText, markError } from "../../widgets/errors.js";
import { field } from "../../widgets/fields.js";
import { dialog } from "../../widgets/messages.js";
import { optionalSourceMenu } from "../../widgets/source-menu.js";

const OF_A_TEXT = [
  { key: "text", label: "Text", type: "line", description: "Without one, the whole board lights in the colour." },
  { key: "color", label: "Colour", type: "color", default: "white" },
];
const LENGTH = [
  { key: "duration", label: "Time", type: "duration", description: "Without one, a text shows whole." },
  { key: "loops", label: "Times to play", type: "int", description: "In place of a time." },
];
const OPTIONS = [
  { key: "queue", label: "Wait for its turn", type: "bool", default: false },
  { key: "wake", label: "Show with the power off", type: "bool", default: false },
  { key: "priority", label: "Priority", type: "int", default: 0, description: "A higher one covers a lower one." },
  { key: "name", label: "Name", type: "line", description: "It replaces the one of this name." },
];

/** What was last entered, so that it can be sent again. */
const entered = {};

function requestBody() {
  const { source, text, color = "white", ...rest } = entered;
  if (source) return { source, ...rest };
  if (!text) return { color, ...rest };
  return { text, color, loops: rest.duration ? undefined : 1, ...rest };
}

function fieldsOf(settings) {
  const fieldOf = (setting) =>
    field({ ...setting, emitsOnInput: true }, entered[setting.key], (value) =>
      put(entered, setting.key, value === "" ? null : value),
    );
  return el(
    "div.fields",
    {},
    settings.map((setting) => fieldOf(setting).node),
  );
}

function notifyForm(close) {
  async function onsubmit(event) {
    event.preventDefault();
    clearErrors(form);
    try {
      publish("status", await request("POST", "notify", requestBody()));
      close();
    } catch (error) {
      setMessage(problem, !markError(form, error) && errorText(error));
    }
  }
  function onchange(source) {
    put(entered, "source", source);
    textFields.hidden = Boolean(entered.source);
  }
  const menu = optionalSourceMenu({ onchange }, entered.source, "A text or a colour");
  const textFields = fieldsOf(OF_A_TEXT);
  textFields.hidden = Boolean(entered.source);
  textFields.querySelector("input").autofocus = true;
  const problem = el("p.problem", { role: "alert", hidden: true });
  const form = el(
    "form.naming",
    { onsubmit },
    el("label.field", { "data-key": "source" }, el("span.head", {}, "Show"), menu),
    textFields,
    fieldsOf(LENGTH),
    el(
      "details.fold",
      { open: OPTIONS.some(({ key }) => key in entered) },
      el("summary", {}, "Priority and more"),
      fieldsOf(OPTIONS),
    ),
    problem,
    el(
      "div.row.answers",
      {},
      el("button", { onclick: () => close() }, "Cancel"),
      el("button.primary", { type: "submit" }, "Send"),
    ),
  );
  return [form];
}

$("#notify").addEventListener("click", () => dialog("Send a notification", notifyForm));

async function dismiss(name) {
  publish("status", await request("DELETE", name ? routeFor("notify", name) : "notify"));
}

$("#dismiss").addEventListener("click", () => dismiss());
$("#dismiss-all").addEventListener("click", async () => {
  for (let left = state.status.notification.waiting; left >= 0; left--) await dismiss();
});

/** Only one that has a name can be dismissed before its turn. */
function showWaiting({ waiting, waiting_names: names }) {
  setText($("#waiting p"), `${waiting} more ${waiting > 1 ? "are" : "is"} waiting.`);
  if ($("#waiting .row").textContent === names.join("")) return;
  const button = (name) =>
    el("button.small", { "aria-label": `Dismiss ${name}`, onclick: () => dismiss(name) }, name, icon("close"));
  refill($("#waiting .row"), names.map(button), $("#dismiss"));
}

watch(["status", "link"], ({ status: { notification }, link }) => {
  $("#notification").hidden = !notification || link !== "live";
  $("#waiting").hidden = !notification?.waiting || link !== "live";
  if (!notification) return;
  showWaiting(notification);
  const { name, source, notes } = notification;
  setText($("#notification p"), [`A notification is showing: ${name ?? source}.`, ...notes.map(sentence)].join(" "));
});
