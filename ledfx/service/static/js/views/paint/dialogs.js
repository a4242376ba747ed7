// Choosing keys, and painting a scheme, in a dialog with a picture of the board.

import { request } from "../../core/api.js";
import { el, iconButton, setMessage, setText } from "../../core/dom.js";
import { queue } from "../../core/queue.js";
import { state } from "../../core/state.js";
import { TAB } from "../../core/storage.js";
import { UndoHistory } from "../../drafts/history.js";
import { errorText } from "../../widgets/errors.js";
import { dialog } from "../../widgets/messages.js";
import { Easel } from "./easel.js";
import { isPaintPreview, startPaintPreview } from "./preview.js";
import { schemeOf, zoneOf } from "./runs.js";
import { choosingTools, colorTools, groupButtons } from "./toolbox.js";

const MAX_NAMES = 24;

/** What the service finds for a value, or `fallback` for one that is missing or wrong. */
async function lookUp(body, fallback) {
  try {
    return await request("POST", "lookup", body);
  } catch (error) {
    if (error.status !== 400) throw error;
    return fallback;
  }
}

/**
 * Returns the names of the keys and pixels that were chosen, or undefined. `current` is a zone, or with `isHeld` a `held`.
 * `onChange` gets the names after each stroke, and `current` again if the dialog is cancelled or nothing is chosen.
 */
export async function pickKeys(heading, current, { isHeld = false, onChange } = {}) {
  const chosen = new Set(
    (current ? await lookUp({ [isHeld ? "held" : "zone"]: current }, { pixels: [] }) : { pixels: [] }).pixels,
  );
  const tools = choosingTools();
  return easelDialog(
    heading,
    tools,
    state.layout.pixels.map((_, pixel) => (chosen.has(pixel) ? tools.color : null)),
    {
      current,
      onChange,
      find: async (colors) =>
        colors.some(Boolean) ? (await request("POST", "lookup", { zone: zoneOf(colors) })).names : undefined,
      describe(names) {
        if (!names) return "Nothing is chosen yet. Click or drag to choose, and again to take away.";
        return (
          names.slice(0, MAX_NAMES).join(", ") +
          (names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : "")
        );
      },
    },
  );
}

/** Returns the new scheme, or undefined. Its lines that still hold stay as they were. `onChange` is as for `pickKeys`. */
export async function paintScheme(current, { onChange } = {}) {
  const { colors, scheme: isValid } = await lookUp(
    { scheme: current ?? {} },
    { colors: state.layout.pixels.map(() => null) },
  );
  return easelDialog("Paint the colours", colorTools(), colors, {
    current,
    onChange,
    find: async (painted) =>
      (await request("POST", "lookup", { scheme: schemeOf(painted), like: (isValid && current) || {} })).scheme,
    describe: () => "Where nothing is painted, the layers below show through.",
  });
}

/** A playlist that is being previewed keeps the board, and shows the choice in its place. */
function showLive(colors) {
  if (isPaintPreview() || state.status.previewer !== TAB)
    startPaintPreview([{ scheme: schemeOf(colors) }]).catch(() => {}); // the lookup reports any failure
}

async function easelDialog(heading, tools, first, { current, onChange, find, describe }) {
  const [history, enqueue] = [new UndoHistory(), queue()];
  const [about, problem] = [el("p.hint", { role: "status" }), el("p.problem", { role: "alert", hidden: true })];
  const undo = iconButton(
    "undo",
    "Undo",
    () => history.past.length && setColors(JSON.parse(history.back(JSON.stringify(colors)))),
  );
  const redo = iconButton(
    "redo",
    "Redo",
    () => history.future.length && setColors(JSON.parse(history.forward(JSON.stringify(colors)))),
  );
  const easel = new Easel(state.layout, tools, {
    onStroke: showLive,
    onDone(painted) {
      if (painted.join() !== colors.join()) history.record(JSON.stringify(colors));
      setColors(painted);
    },
  });
  const opener = document.activeElement.dataset.focus;
  let colors, notified;

  const isUntouched = () => colors.join() === first.join();

  function notify(value = current) {
    if (JSON.stringify(value) !== JSON.stringify(notified ?? current)) onChange?.(value);
    notified = value;
  }

  function setColors(changed) {
    colors = changed;
    easel.show(colors);
    if (colors !== first) showLive(colors);
    undo.ariaDisabled = String(!history.past.length);
    redo.ariaDisabled = String(!history.future.length);
    attempt(() => {});
  }

  function attempt(use) {
    return enqueue(async () => {
      try {
        const value = await find(colors);
        setText(about, describe(value));
        setMessage(problem, null);
        notify(isUntouched() ? current : value);
        use(value);
      } catch (error) {
        setMessage(problem, errorText(error));
      }
    });
  }

  function onkeydown(event) {
    if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z") return;
    event.preventDefault();
    (event.shiftKey ? redo : undo).click();
  }

  setColors(first);
  easel.node.autofocus = true;
  const answer = await dialog(heading, (close) => {
    const done = () =>
      attempt((value) =>
        value || isUntouched()
          ? close(isUntouched() ? undefined : value)
          : setMessage(problem, "Choose at least one, or cancel."),
      );
    return [
      el(
        "div.painter",
        { onkeydown },
        easel.node,
        tools.nodes,
        groupButtons(state.layout, easel),
        about,
        problem,
        el(
          "div.row",
          {},
          el("div.steps", {}, undo, redo),
          el("span.grow"),
          el("button", { onclick: () => close() }, "Cancel"),
          el("button.primary", { onclick: done }, "Done"),
        ),
      ),
    ];
  });
  await enqueue(() => notify(answer));
  // Each change has drawn the editor anew, and with it the button that opened this.
  if (opener)
    [...document.querySelectorAll("[data-focus]")]
      .find(({ dataset }) => dataset.focus === opener)
      ?.focus({ preventScroll: true });
  return answer;
}
