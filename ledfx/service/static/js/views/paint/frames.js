// The frames of an animation: a small picture of each, and what adds, moves and times them.

import { el, icon, iconButton, refill } from "../../core/dom.js";
import { clone } from "../../core/json.js";
import { state } from "../../core/state.js";
import { session } from "../../core/storage.js";
import { drawing } from "./drawing.js";
import { colorsOf, MAX_FRAMES, painting } from "./painting.js";

const THUMBNAIL_DOTS = 96;
const [SHORTEST_MS, LONGEST_MS] = [10, 600_000];

export class FrameStrip {
  node = el("div.frames");
  isPlaying = false;
  #chosen = session.get("paint-frame") ?? 0;
  #pictures = new Map();
  #onChange;

  /** `onChange` is called when another frame is chosen, and when the animation starts or stops. */
  constructor(onChange) {
    this.#onChange = onChange;
  }

  get place() {
    return Math.min(this.#chosen, painting.value.frames.length - 1);
  }

  get frame() {
    return painting.value.frames[this.place];
  }

  choose(place) {
    [this.#chosen, this.isPlaying] = [place, false];
    session.set("paint-frame", place);
  }

  render() {
    const [{ frames }, { place }] = [painting.value, this];
    const add = () =>
      frames.length < MAX_FRAMES && this.#edit(place + 1, () => frames.splice(place + 1, 0, clone(frames[place])));
    const adder = el(
      "button.small",
      { "data-focus": "add", "aria-disabled": String(frames.length >= MAX_FRAMES), onclick: add },
      icon("add"),
      "Add a frame",
    );
    const hint = el("span.hint.grow", {}, `Several frames make ${state.layout.grid ? "a GIF" : "an animation"}.`);
    refill(
      this.node,
      frames.length > 1
        ? [this.#thumbnails(frames), el("div.row", {}, adder, this.#controls(frames, place))]
        : el("div.row", {}, adder, hint),
      adder,
    );
  }

  #edit(place, change) {
    this.choose(place);
    painting.edit(change);
    this.#onChange();
  }

  /** Only a frame that has changed is drawn again. */
  #thumbnails(frames) {
    const [before, { layout }] = [this.#pictures, state];
    this.#pictures = new Map();
    return el(
      "div.reel",
      {},
      frames.map((frame, place) => {
        const kept = before.get(place);
        const picture = kept?.layout === layout ? kept : { layout, canvas: el("canvas") };
        picture.draw ??= drawing(picture.canvas, layout, THUMBNAIL_DOTS);
        if (picture.paint !== frame.paint) picture.draw(colorsOf(frame));
        picture.paint = frame.paint;
        this.#pictures.set(place, picture);
        const onclick = () => this.#edit(place, () => {});
        return el(
          "button",
          {
            "aria-label": `Frame ${place + 1}`,
            "aria-current": String(place === this.place),
            "data-focus": `frame ${place}`,
            onclick,
          },
          picture.canvas,
        );
      }),
    );
  }

  #controls(frames, place) {
    const action = (symbol, label, isPossible, act) =>
      iconButton(symbol, label, () => isPossible && act(), {
        "data-focus": label,
        "aria-disabled": String(!isPossible),
      });
    const move = (to) => this.#edit(to, () => frames.splice(to, 0, ...frames.splice(place, 1)));
    const play = () => {
      this.isPlaying = !this.isPlaying;
      this.#onChange();
    };
    const gesture = Symbol();
    const oninput = ({ target }) =>
      target.validity.valid && painting.edit(() => (frames[place].ms = target.valueAsNumber), gesture);
    const onchange = ({ target }) => {
      const ms = Math.max(
        SHORTEST_MS,
        Math.min(LONGEST_MS, 10 * Math.round(target.valueAsNumber / 10) || frames[place].ms),
      );
      target.value = ms;
      painting.edit(() => (frames[place].ms = ms), gesture);
    };
    const limits = { min: SHORTEST_MS, max: LONGEST_MS, step: 10, required: true };
    const forAll = () =>
      painting.edit(() => {
        for (const frame of frames) frame.ms = frames[place].ms;
      });
    return [
      el(
        "button.small",
        { "data-focus": "animate", "aria-pressed": String(this.isPlaying), onclick: play },
        icon("play"),
        "Animate",
      ),
      el(
        "div.steps",
        {},
        action("previous", "Move the frame back", place > 0, () => move(place - 1)),
        action("next", "Move the frame on", place < frames.length - 1, () => move(place + 1)),
        action("delete", "Remove the frame", true, () => this.#edit(place, () => frames.splice(place, 1))),
      ),
      el(
        "div.row",
        {},
        el("input.number", {
          type: "number",
          ...limits,
          value: frames[place].ms,
          "aria-label": "The frame's time, in ms",
          "data-focus": "ms",
          oninput,
          onchange,
        }),
        el("span.hint", {}, "ms"),
        el("button.small.quiet", { "data-focus": "for all", onclick: forAll }, "For all frames"),
      ),
    ];
  }
}
