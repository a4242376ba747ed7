// Small moving pictures, fetched when they come into sight.

import { named } from "./api.js";
import { el, fill, icon } from "./dom.js";
import { watch } from "./state.js";
import { useStencilOf } from "./stencil.js";
import { follow } from "./truth.js";

// The service draws them one by one, and a browser has six connections: commands must find one free.
const AT_ONCE = 3;

const wantsStills = matchMedia("(prefers-reduced-motion: reduce)");
const inSight = new Set();
const failed = new Set();
let loading = 0;
let boards = 0; // in the address, as a page never asks twice for one picture

const observer = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) inSight[isIntersecting ? "add" : "delete"](target);
  loadNext();
});

function loadNext() {
  for (const frame of inSight) {
    if (loading >= AT_ONCE) return;
    inSight.delete(frame);
    observer.unobserve(frame);
    loading++;
    const board = boards;
    const image = el("img", { alt: "", draggable: "false", src: `${frame.dataset.src}-${board}`, onload: done, onerror: done });
    function done({ type }) {
      if (board === boards) fill(frame, type === "error" ? icon("picture") : wantsStills.matches ? firstFrame(image) : image);
      if (type === "error") failed.add(frame);
      loading--;
      loadNext();
    }
  }
}

follow("thumbnails", async () => {
  for (const frame of failed) if (frame.isConnected) observer.observe(frame);
  failed.clear();
});

watch(["layout"], ({ layout }) => {
  boards++;
  useStencilOf(layout);
  for (const frame of document.querySelectorAll(".thumbnail[data-src]")) observer.observe(fill(frame));
});

function firstFrame(image) {
  const canvas = el("canvas", { width: image.naturalWidth, height: image.naturalHeight });
  canvas.getContext("2d").drawImage(image, 0, 0);
  return canvas;
}

function lazy(tag, name, revision = "") {
  const frame = el(tag, { "data-src": `api/${named("thumbnails", name)}?v=${revision}` });
  observer.observe(frame);
  return frame;
}

export const iconThumbnail = (name) => el("span.thumbnail", {}, icon(name));

export const effectThumbnail = (name) => lazy("span.thumbnail.on-board", name);

export function fileThumbnail({ name, kind, revision, colors }) {
  if (kind === "media") return lazy("span.thumbnail", name, revision);
  if (kind === "show") return lazy("span.thumbnail.on-board", name, revision);
  const frame = colors ? el("span.thumbnail") : iconThumbnail(kind === "font" ? "font" : "adjust");
  if (colors) frame.style.backgroundImage = `linear-gradient(90deg, ${colors})`;
  return frame;
}
