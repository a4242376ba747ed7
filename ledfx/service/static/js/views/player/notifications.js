// The notification that shows, and a dialog that sends one.

import { request } from "../../core/api.js";
import { $, el, setMessage, setText } from "../../core/dom.js";
import { sentence } from "../../core/format.js";
import { put } from "../../core/json.js";
import { publish, watch } from "../../core/state.js";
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
$("#notification button").addEventListener("click", async () => publish("status", await request("DELETE", "notify")));

watch(["status", "link"], ({ status: { notification }, link }) => {
  $("#notification").hidden = !notification || link !== "live";
  if (!notification) return;
  const { name, source, waiting, notes } = notification;
  const more = waiting ? ` ${waiting} more ${waiting > 1 ? "are" : "is"} waiting.` : "";
  setText(
    $("#notification p"),
    [`A notification is showing: ${name ?? source}.${more}`, ...notes.map(sentence)].join(" "),
  );
});
