// Animated thumbnails, loaded lazily.

import { routeFor } from "../core/api.js";
import { el, fill, icon } from "../core/dom.js";
import { onRevision } from "../core/revisions.js";
import { watch } from "../core/state.js";
import { useStencilOf } from "./stencil.js";

// The service draws them one by one, and a browser has six connections: commands must find one free.
const MAX_PARALLEL = 3;

const MAX_QUERY = 4000;
const REPLACE_MS = 600;

const wantsStills = matchMedia("(prefers-reduced-motion: reduce)");
const visible = new Set();
const failed = new Set();
let loading = 0;
let layoutVersion = 0; // part of the URL, or the browser would reuse the old board's pictures

const observer = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) visible[isIntersecting ? "add" : "delete"](target);
  loadNext();
});

function loadNext() {
  for (const frame of visible) {
    if (loading >= MAX_PARALLEL) return;
    visible.delete(frame);
    observer.unobserve(frame);
    loading++;
    const version = layoutVersion;
    const image = el("img", {
      alt: "",
      draggable: "false",
      src: `${frame.dataset.src}&board=${version}`,
      onload: done,
      onerror: done,
    });
    function done({ type }) {
      if (version === layoutVersion)
        fill(frame, type === "error" ? icon("picture") : wantsStills.matches ? firstFrame(image) : image);
      if (type === "error") failed.add(frame);
      loading--;
      loadNext();
    }
  }
}

onRevision("thumbnails", async () => {
  for (const frame of failed) if (frame.isConnected) observer.observe(frame);
  failed.clear();
});

watch(["layout"], ({ layout }) => {
  layoutVersion++;
  useStencilOf(layout);
  for (const frame of document.querySelectorAll(".thumbnail[data-src]")) observer.observe(fill(frame));
});

function firstFrame(image) {
  const canvas = el("canvas", { width: image.naturalWidth, height: image.naturalHeight });
  canvas.getContext("2d").drawImage(image, 0, 0);
  return canvas;
}

function lazy(tag, name, query) {
  const frame = el(tag, { "data-src": `api/${routeFor("thumbnails", name)}?${new URLSearchParams(query)}` });
  observer.observe(frame);
  return frame;
}

export const iconThumbnail = (name) => el("span.thumbnail", {}, icon(name));

export function effectThumbnail(name, params = {}) {
  const json = JSON.stringify(params);
  const showsParams = json !== "{}" && encodeURIComponent(json).length <= MAX_QUERY;
  return lazy("span.thumbnail.on-board", name, showsParams ? { params: json } : {});
}

/** Replaces a thumbnail if the other differs, after a pause, so that a slider's every step is not drawn. */
export function replaceThumbnail(old, other) {
  clearTimeout(old.replacing);
  observer.unobserve(other);
  if (old.dataset.src === other.dataset.src) return;
  old.replacing = setTimeout(() => {
    old.replaceWith(other);
    if (other.dataset.src) observer.observe(other);
  }, REPLACE_MS);
}

export function fileThumbnail({ name, kind, revision, colors }) {
  if (kind === "media") return lazy("span.thumbnail", name, { revision });
  if (kind === "show") return lazy("span.thumbnail.on-board", name, { revision });
  const frame = colors ? el("span.thumbnail") : iconThumbnail(kind === "palette" ? "adjust" : kind);
  if (colors) frame.style.backgroundImage = `linear-gradient(90deg, ${colors})`;
  return frame;
}
