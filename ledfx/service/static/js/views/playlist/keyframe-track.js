// The small timeline of one value's keyframes. Drag one to move it, and click between them to add one.

import { el, setText } from "../../core/dom.js";
import { toSeconds } from "../../core/time.js";
import { clamp, onArrows, onDrag, place, relativePosition } from "../../widgets/dragging.js";
import { toNumberList } from "./binding.js";
import { tempo } from "./music.js";
import { dragWriter, refreshable, writer } from "./show-inputs.js";

const ROOM_AFTER = 1.25;
const STEPS = 100;
// The control points of CSS's curves.
const CURVES = {
  ease: [0.25, 0.1, 0.25, 1],
  "ease-in": [0.42, 0, 1, 1],
  "ease-out": [0, 0, 0.58, 1],
  "ease-in-out": [0.42, 0, 0.58, 1],
};

/** The nearest multiple of a power of ten that is about a hundredth of `span`. */
function snapped(value, span) {
  const step = 10 ** Math.floor(Math.log10(span / STEPS) + 0.5);
  return +(Math.round(value / step) * step).toPrecision(10);
}

function svg(name, attributes) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  return node;
}

function curve(points) {
  const ways = points.slice(1).map(({ x, y, ease }, n) => {
    if (ease === "step") return `H${x}V${y}`;
    const [from, [a, b, c, d]] = [points[n], CURVES[ease] ?? [0, 0, 1, 1]];
    const between = (across, up) => `${from.x + (x - from.x) * across} ${from.y + (y - from.y) * up}`;
    return `C${between(a, b)} ${between(c, d)} ${x} ${y}`;
  });
  return `M0 ${points[0].y}H${points[0].x}${ways.join("")}H1`;
}

function gradient(points) {
  const stops = points.flatMap(({ x, value, ease }, n) =>
    [ease === "step" && n ? points[n - 1].value : value, value].map(
      (color) => `${CSS.supports("color", color) ? color : "gray"} ${x * 100}%`,
    ),
  );
  return `linear-gradient(90deg, ${stops})`;
}

/** `binding` has the table with the keyframes. */
export function keyframeTrack(binding, { type, label, min, max }, id) {
  const rows = binding.at("keyframes");
  const isNumber = type === "float" || type === "int";
  const times = () => rows.value.map(([time]) => toSeconds(time, tempo().beat_s) || 0);
  const numbers = (value) => [toNumberList(value)].flat().map((number) => Number(number) || 0);
  let frozenScale; // the scale, which must not move under a drag

  function scale() {
    const all = rows.value.flatMap(([, value]) => numbers(value));
    const [least, most] = [Math.min(0, ...all), Math.max(1, ...all)];
    const room = (most - least) * (ROOM_AFTER - 1);
    const [low, high] = [
      Math.max(min ?? -Infinity, least < 0 ? least - room : 0),
      Math.min(max ?? Infinity, most + room),
    ];
    return frozenScale ?? { span_s: (Math.max(...times()) || 1) * ROOM_AFTER, low, range: high - low || 1 };
  }

  function points(axis) {
    const { span_s, low, range } = scale();
    return times().map((time_s, n) => {
      const [, value, ease = binding.value.ease] = rows.value[n];
      const y = type === "color" ? 0.5 : 1 - clamp(((numbers(value)[axis] ?? 0) - low) / range, 0, 1);
      return { x: time_s / span_s, y, value, ease: String(ease).toLowerCase().replaceAll("_", "-") };
    });
  }

  function marker(n) {
    const node = el("button.keyframe", {
      "aria-label": `Keyframe ${n + 1} of ${label}`,
      "data-focus": `${id} keyframe ${n}`,
      title: "Drag, or use the arrow keys",
    });
    /** Returns the function that moves it from where it is now, by shares of the track. */
    function mover(write) {
      const [[time, value, ...ease], all, { span_s, low, range }] = [rows.value[n], times(), scale()];
      return (right, down) => {
        const moved_s = clamp(snapped(all[n] + right * span_s, span_s), all[n - 1] ?? 0, all[n + 1] ?? Infinity);
        const raised = clamp(snapped(Number(value) - down * range, range), low, low + range);
        write([
          right ? moved_s : time,
          isNumber && down ? (type === "int" ? Math.round(raised) : raised) : value,
          ...ease,
        ]);
      };
    }
    onDrag(node, area, ([fromX, fromY]) => {
      frozenScale = scale();
      const move = mover(dragWriter(rows.at(n)));
      return ([x, y]) => move(x - fromX, y - fromY);
    });
    node.addEventListener("lostpointercapture", () => {
      frozenScale = undefined;
      draw();
    });
    const write = writer(rows.at(n));
    onArrows(node, (right, down) =>
      mover(write)((right * 2) / STEPS, down * Math.max(2 / STEPS, type === "int" ? 1 / scale().range : 0)),
    );
    return node;
  }

  function add(event) {
    if (event.target.matches("button")) return;
    const [[x, y], { span_s, low, range }] = [
      relativePosition(area, event).map((share) => clamp(share, 0, 1)),
      scale(),
    ];
    const [time_s, number] = [snapped(x * span_s, span_s), snapped(low + (1 - y) * range, range)];
    const before = times().filter((other_s) => other_s <= time_s).length;
    const value = { float: number, int: Math.round(number) }[type] ?? rows.value[Math.max(0, before - 1)][1];
    writer(rows, true)(rows.value.toSpliced(before, 0, [time_s, value]));
  }

  function draw() {
    for (const [n, { x, y }] of points(0).entries()) place(markers[n], { left: x, top: y });
    if (type === "color") area.style.backgroundImage = gradient(points(0));
    else path.setAttribute("d", (isNumber ? [0] : [0, 1]).map((axis) => curve(points(axis))).join(""));
    setText(end, `${+scale().span_s.toPrecision(3)} s`);
  }

  const [area, end, path] = [el("div.area"), el("span"), svg("path", {})];
  const drawing = svg("svg", { viewBox: "0 0 1 1", preserveAspectRatio: "none", "aria-hidden": true });
  const markers = rows.value.map((_, n) => marker(n));
  drawing.append(path);
  area.append(drawing, ...markers);
  const ruler = el("p.hint.ruler", {}, el("span", {}, "0 s"), el("span", {}, "Click to add a keyframe"), end);
  return refreshable(el("div", {}, el("div.keyframes", { onclick: add }, area), ruler), draw);
}
