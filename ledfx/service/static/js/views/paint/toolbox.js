// The tools, the colours and the groups of keys that go with an easel.

import { el, fill, icon, newId } from "../../core/dom.js";
import { title } from "../../core/format.js";
import { local } from "../../core/storage.js";

const TOOLS = { brush: "Brush", box: "Box", fill: "Fill", erase: "Eraser", pick: "Pick a colour" };
const SWATCHES = {
  Red: "#ff0000",
  Orange: "#ff8000",
  Yellow: "#ffff00",
  Green: "#00ff00",
  Cyan: "#00ffff",
  Azure: "#0080ff",
  Blue: "#0000ff",
  Violet: "#8000ff",
  Magenta: "#ff00ff",
  White: "#ffffff",
  Grey: "#808080",
  Black: "#000000",
};
const CHOSEN = "#7cb8ff";
const MAX_GROUPS = 24;

function toolButtons(names, tools) {
  const group = newId();
  return el(
    "div.tools",
    { role: "radiogroup", "aria-label": "Tool" },
    names.map((name) =>
      el(
        "label.tool",
        { title: TOOLS[name] },
        icon(name),
        el("span", {}, TOOLS[name].split(" ")[0]),
        el("input.unseen", {
          type: "radio",
          name: group,
          value: name,
          "aria-label": TOOLS[name],
          checked: name === tools.tool,
          onchange: () => (tools.tool = name),
        }),
      ),
    ),
  );
}

/** For painting in colours. */
export function colorTools() {
  let color = local.get("paint-color") ?? SWATCHES.Red;
  const tools = {
    tool: "brush",
    colorFor: () => (tools.tool === "erase" ? null : color),
    describe: (under) => Object.keys(SWATCHES).find((name) => SWATCHES[name] === under) ?? under ?? "clear",
    pick: (under) => under && take(under),
  };
  const buttons = toolButtons(Object.keys(TOOLS), tools);
  const group = newId();
  const swatches = Object.entries(SWATCHES).map(([name, value]) => {
    const swatch = el("input.swatch", {
      type: "radio",
      name: group,
      value,
      "aria-label": name,
      title: name,
      onclick: () => take(value),
    });
    swatch.style.background = value;
    return swatch;
  });
  const picker = el("input", {
    type: "color",
    "aria-label": "Colour",
    title: "Any colour",
    oninput: () => take(picker.value),
  });

  function take(chosen) {
    picker.value = color = chosen;
    local.set("paint-color", color);
    for (const swatch of swatches) swatch.checked = swatch.value === color;
    if (tools.tool === "erase" || tools.tool === "pick") buttons.querySelector("[value=brush]").click();
  }

  take(color);
  tools.nodes = [
    buttons,
    el("div.colors", {}, picker, el("div.quick", { role: "radiogroup", "aria-label": "Ready colours" }, swatches)),
  ];
  return tools;
}

/** For choosing. A stroke that starts on something chosen takes away. */
export function choosingTools() {
  const tools = {
    tool: "brush",
    color: CHOSEN,
    colorFor: (under) => (under ? null : CHOSEN),
    describe: (under) => (under ? "chosen" : "not chosen"),
  };
  tools.nodes = [toolButtons(["brush", "box", "fill"], tools)];
  return tools;
}

/** A button for the whole board, and one for each of its groups and tags. */
export function groupButtons({ pixels, groups }, easel) {
  const members = new Map([["all", [...pixels.keys()]], ...Object.entries(groups)]);
  for (const tag of new Set(pixels.flatMap(({ tags }) => tags))) {
    if (!members.has(tag) && members.size < MAX_GROUPS)
      members.set(
        tag,
        members.get("all").filter((pixel) => pixels[pixel].tags.includes(tag)),
      );
  }
  const buttons = [...members].map(([name, inside]) =>
    el("button.small", { onclick: () => easel.paint(inside) }, title(name)),
  );
  return fill(el("div.row.key-groups", { role: "group", "aria-label": "Groups" }), buttons);
}
