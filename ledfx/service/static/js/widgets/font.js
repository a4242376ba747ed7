// The input for a font: those among the files, and those that are installed where ledfx runs.

import { request } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { state } from "../core/state.js";

let installed, loading;

/** Loaded once and lazily, because the service has to open every font to list them. */
function loadInstalled() {
  loading ??= request("GET", "fonts").then(
    ({ fonts }) => (installed = fonts),
    () => (loading = undefined),
  );
  return loading;
}

export function font(id, emit) {
  const select = el("select", { id, onchange: () => emit(select.value || null) });
  function show(value) {
    const uploaded = state.files.filter(({ kind }) => kind === "font").map(({ name }) => name);
    const option = (name) => el("option", { value: name }, name);
    const group = (label, names) => names.length > 0 && el("optgroup", { label }, names.map(option));
    const isListed = !value || [...uploaded, ...(installed ?? [])].includes(value);
    fill(
      select,
      el("option", { value: "" }, "Built in"),
      !isListed && option(value),
      group("Files", uploaded),
      group("Installed", installed ?? []),
    );
    select.value = value ?? "";
  }
  if (!installed) loadInstalled().then(() => show(select.value));
  return { below: select, show };
}
