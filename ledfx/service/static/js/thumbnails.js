// Small moving pictures, fetched when they come into sight.

import { named } from "./api.js";
import { el, fill, icon } from "./dom.js";
import { follow } from "./truth.js";

// The service draws them one by one, and a browser has six connections: commands must find one free.
const AT_ONCE = 3;
const LARGEST_FILE_BYTES = 5e6;
const STILL_WIDTH = 96;

const wantsStills = matchMedia("(prefers-reduced-motion: reduce)");
const inSight = new Set();
const failed = new Set();
let loading = 0;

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
    const image = el("img", { alt: "", draggable: "false", src: frame.dataset.src, onload: done, onerror: done });
    function done({ type }) {
      fill(frame, type === "error" ? icon("picture") : wantsStills.matches ? firstFrame(image) : image);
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

function firstFrame(image) {
  const width = Math.min(image.naturalWidth, STILL_WIDTH);
  const canvas = el("canvas", { width, height: Math.ceil((width * image.naturalHeight) / image.naturalWidth) });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas;
}

function lazy(tag, route) {
  const frame = el(tag, { "data-src": `api/${route}` });
  observer.observe(frame);
  return frame;
}

export const iconThumbnail = (name) => el("span.thumbnail", {}, icon(name));

export const effectThumbnail = (name) => lazy("span.thumbnail.effect", named("thumbnails", name));

export function fileThumbnail({ name, kind, bytes }) {
  const isPicture = /\.(a?png|jpe?g|jpe|jfif|avif|gif|webp|bmp)$/i.test(name) && bytes <= LARGEST_FILE_BYTES;
  if (isPicture) return lazy("span.thumbnail", `${named("files", name)}?bytes=${bytes}`);
  return iconThumbnail({ show: "playlist", font: "font", media: "picture" }[kind]);
}
