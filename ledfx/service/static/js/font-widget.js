// The input for a font: those among the files, and those that are installed where ledfx runs.

import { ask } from "./api.js";
import { el, fill } from "./dom.js";
import { state } from "./state.js";

let installed, asking;

/** Asked for once, and only when a font is on the page, since the service has to open every font for it. */
function loadInstalled() {
  asking ??= ask("GET", "fonts").then(({ fonts }) => (installed = fonts), () => (asking = undefined));
  return asking;
}

export function font(id, emit) {
  const select = el("select", { id, onchange: () => emit(select.value || null) });
  function show(value) {
    const uploaded = state.files.filter(({ kind }) => kind === "font").map(({ name }) => name);
    const option = (name) => el("option", { value: name }, name);
    const group = (label, names) => names.length > 0 && el("optgroup", { label }, names.map(option));
    const isListed = !value || [...uploaded, ...(installed ?? [])].includes(value);
    fill(select, el("option", { value: "" }, "Built in"), !isListed && option(value), group("Files", uploaded), group("Installed", installed ?? []));
    select.value = value ?? "";
  }
  if (!installed) loadInstalled().then(() => show(select.value));
  return { below: select, show };
}
