// A number or a colour of a show that is fixed, has keyframes, or follows the sound or a fed value.

import { el, iconButton } from "../../core/dom.js";
import { title } from "../../core/format.js";
import { isTable } from "../../core/json.js";
import { state } from "../../core/state.js";
import { parseTypedTime, toSeconds } from "../../core/time.js";
import { Binding, toNumberList } from "./binding.js";
import { keyframeTrack } from "./keyframe-track.js";
import { boundField, cell, smallButton, writer } from "./show-inputs.js";

const MODES = { fixed: "Fixed", keyframes: "Keyframes", follow: "Follow sound or a value" };
const FED = "a fed value";
const GAP_S = 2;

function modeOf(value) {
  if (!isTable(value)) return "fixed";
  if ("follow" in value) return "follow";
  const { keyframes: rows } = value;
  return Array.isArray(rows) && rows.length && rows.every(Array.isArray) ? "keyframes" : "fixed";
}

/** Two values to start from. The second is `value`, unless that would change nothing. */
function startingEnds({ type, min, max, start }, value) {
  if (start && !value) return start;
  if (type === "color") return ["black", value ?? "white"];
  if (type === "pair") return [[0, 0], value];
  const low = Math.min(max ?? Infinity, Math.max(min ?? 0, 0));
  return value == null || value === low ? [low, Math.min(max ?? Infinity, low + 1)] : [low, value];
}

/** Converts a value to another mode, keeping as much of it as possible. */
function converted(value, mode, setting) {
  const values =
    { keyframes: () => value.keyframes.map((row) => row[1]), follow: () => value.range }[modeOf(value)]?.() ??
    startingEnds(setting, isTable(value) ? setting.default : (value ?? setting.default));
  const [first, last] = [values[0], values.at(-1)];
  return {
    fixed: last,
    keyframes: {
      keyframes: [
        [0, first],
        [GAP_S, last],
      ],
    },
    follow: { follow: "level", range: [first, last] },
  }[mode];
}

function valueCells(binding, setting, label) {
  if (setting.type !== "pair") return cell(binding, { ...setting, label });
  return ["x", "y"].map((axis, n) =>
    cell(binding.as(toNumberList, (pair) => pair).at(n), { type: "float", label: `${label}, ${axis}` }),
  );
}

function keyframeFields(binding, setting, id) {
  const [rows, { easings }] = [binding.at("keyframes"), state.catalog];
  const change = writer(rows, true);
  function row(_, n) {
    const [one, name] = [rows.at(n), `keyframe ${n + 1} of ${setting.label}`];
    const labelOf = (ease) => (ease ? title(ease) : "Usual easing");
    const time = new Binding(one.at(0).get, (typed) => one.at(0).set(parseTypedTime(typed) ?? 0));
    return el(
      "li",
      { "data-key": `keyframes ${n}` },
      el(
        "div.cells",
        {},
        cell(time, { type: "line", label: `Time of ${name}`, placeholder: "2s" }),
        valueCells(one.at(1), setting, `Value of ${name}`),
        cell(one.at(2), {
          type: "choice",
          label: `Easing into ${name}`,
          choices: [null, ...easings],
          labelOf,
          isOptional: true,
        }),
        rows.value.length > 1 &&
          iconButton("close", `Remove ${name}`, () => change(rows.value.toSpliced(n, 1)), {
            "data-focus": `${id} remove ${n}`,
          }),
      ),
    );
  }
  function add() {
    const [time, value] = rows.value.at(-1);
    change([...rows.value, [+((toSeconds(time) || 0) + GAP_S).toFixed(3), value]]);
  }
  return [
    keyframeTrack(binding, setting, id),
    el("ol.rows", {}, rows.value.map(row)),
    el("div.row", {}, smallButton(id, "add", "Add a keyframe", add)),
    el(
      "div.fields",
      {},
      boundField(binding.at("ease"), {
        key: "ease",
        label: "Usual easing",
        type: "choice",
        choices: easings,
        default: "linear",
      }),
      boundField(binding.at("loop"), { key: "loop", label: "Start over at the end", type: "bool", default: false }),
    ),
  ];
}

/** Two values in one field. Where the file has none, they show as `fallback`. */
function endsField(binding, key, heading, setting, fallback) {
  const ends = new Binding(binding.at(key).get, binding.at(key).set, fallback);
  const cells = ["from", "to"].map((end, n) => valueCells(ends.at(n), setting, `${setting.label} ${end}`));
  return el(
    "div.field",
    { "data-key": key },
    el("div.head", {}, heading),
    el("div.cells", {}, cells[0], el("span.hint", {}, "to"), cells[1]),
  );
}

function usualRange({ type, min, max }) {
  if (type === "color") return ["black", "white"];
  if (type === "pair")
    return [
      [0, 0],
      [1, 1],
    ];
  const [low, high] = [min ?? 0, max ?? 1];
  return low < 1 && high > 0 ? [Math.max(low, 0), Math.min(high, 1)] : [low, high];
}

function followFields(binding, setting) {
  const [name, { followable }] = [binding.at("follow"), state.catalog];
  const followsSound = followable.includes(String(name.value).toLowerCase());
  const kind = new Binding(
    () => (followsSound ? name.value : FED),
    (chosen) => name.set(chosen === FED ? "value" : (chosen ?? "level")),
  );
  const fed = new Binding(name.get, (typed) => name.set(typed ?? "value"));
  return el(
    "div.fields",
    {},
    boundField(kind, { key: "follow", label: "Follows", type: "choice", choices: [...followable, FED], redraws: true }),
    !followsSound && boundField(fed, { key: "follow", label: "Name of the value", type: "line" }),
    endsField(binding, "input", "As that goes from", { type: "float", label: `Input of ${setting.label}` }, [0, 1]),
    endsField(binding, "range", `${setting.label} goes from`, setting, usualRange(setting)),
  );
}

/** As `boundField`. The type "pair" is for an x and a y that change together. `id` is that of the part. */
export function animatedField(binding, setting, id) {
  const [mode, label] = [modeOf(binding.value), setting.label ?? title(setting.key)];
  const [labelled, focus] = [{ ...setting, label }, `${id} ${label}`];
  const setMode = (wanted) => writer(binding, true)(converted(binding.value, wanted, labelled));
  if (mode === "fixed") {
    const node = boundField(binding, labelled);
    const animate = iconButton("clock", `Animate ${label}`, () => setMode("keyframes"), { "data-focus": focus });
    node.querySelector(".head > .grow").before(animate);
    return node;
  }
  const modes = Object.entries(MODES).map(([value, text]) => el("option", { value, selected: value === mode }, text));
  const menu = el(
    "select",
    { "aria-label": `How ${label} changes`, "data-focus": focus, onchange: () => setMode(menu.value) },
    modes,
  );
  return el(
    "div.field.changing",
    { "data-key": setting.key, role: "group", "aria-label": label },
    el("div.head", {}, label, el("span.grow"), menu),
    mode === "follow" ? followFields(binding, labelled) : keyframeFields(binding, labelled, focus),
  );
}
