// DOM helpers. Children are nodes or text and never markup, so a user's text cannot inject HTML.

export const $ = (selector) => document.querySelector(selector);

/** `el("p.hint", { id: "a", onclick }, "text")`. Attributes and children that are null or false are left out. */
export function el(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const node = document.createElement(name);
  node.classList.add(...classes);
  if (name === "button") node.type = "button"; // in a form, it would submit by default
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
    else if (value != null && value !== false) node.setAttribute(key, value === true ? "" : value);
  }
  return fill(node, children);
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return node;
}

/**
 * As `fill`. The focus goes to the new element with the same `data-focus`, or else to `fallback`.
 * An input that has no `data-focus` is known by its place, and keeps its caret.
 */
export function refill(node, children, fallback) {
  const focused = node.contains(document.activeElement) && document.activeElement;
  const inputs = () => [...node.querySelectorAll("input, select, textarea")];
  const place = inputs().indexOf(focused);
  fill(node, children);
  if (!focused) return;
  const { focus } = focused.dataset;
  const same = focus
    ? [...node.querySelectorAll("[data-focus]")].find((one) => one.dataset.focus === focus)
    : inputs()[place];
  (same ?? fallback)?.focus({ preventScroll: true });
  if (same?.selectionStart != null && focused.selectionStart != null)
    same.setSelectionRange(focused.selectionStart, focused.selectionEnd);
}

/** Leaves the same text alone, so that a screen reader does not repeat it and a selection stays. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Sets the text, and hides the node if there is none. */
export function setMessage(node, text) {
  setText(node, text ?? "");
  node.hidden = !text;
}

export function icon(name) {
  const [svg, use] = ["svg", "use"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  use.setAttribute("href", `icons.svg#${name}`);
  svg.setAttribute("aria-hidden", "true");
  return fill(svg, use);
}

export function iconButton(name, label, onclick, attributes = {}) {
  return el("button.quiet.square", { "aria-label": label, title: label, onclick, ...attributes }, icon(name));
}

/** Sets a slider, and with it the lit part of its track. */
export function setSlider(slider, value = slider.value) {
  slider.value = value;
  slider.style.setProperty("--share", (slider.value - slider.min) / (slider.max - slider.min));
}

let count = 0;
export const newId = () => `n${++count}`;
