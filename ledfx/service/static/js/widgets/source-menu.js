// A menu of all that can be played.

import { el } from "../core/dom.js";
import { foldCase, title } from "../core/format.js";
import { effectNamed, isPlayable, state } from "../core/state.js";

/** The `<optgroup>`s of all that can be played. An option's value is JSON such as `{"effect": "fire"}`. */
function sourceOptions() {
  const option = (content, label) => el("option", { value: JSON.stringify(content) }, label);
  const groups = { Files: state.files.filter(isPlayable).map(({ kind, name }) => option({ [kind]: name }, name)) };
  for (const { name, group } of state.catalog.effects) {
    const label = `${title(group)} effects`;
    groups[label] ??= [];
    groups[label].push(option({ effect: name }, title(name)));
  }
  const order = (label) => ["Files", "Own effects", "General effects", label].indexOf(label);
  const filled = Object.entries(groups).filter(([, options]) => options.length);
  return filled
    .sort(([one], [other]) => order(one) - order(other))
    .map(([label, options]) => el("optgroup", { label }, options));
}

/** A menu of sources at this one, which is added under `label` if the menu lacks it. `others` are pairs of content and label. */
export function sourceMenu(attributes, content, label, others = []) {
  const isIt = (other, text) => (other.preset ? foldCase(other.preset) === foldCase(content.preset) : text === label);
  const more = others.map(([other, text]) =>
    el("option", { value: JSON.stringify(isIt(other, text) ? content : other) }, text),
  );
  const select = el("select", attributes, more.length > 0 && el("optgroup", { label: "More" }, more), sourceOptions());
  select.value = JSON.stringify(content);
  if (select.selectedIndex < 0) select.prepend(el("option", { value: JSON.stringify(content), selected: true }, label));
  return select;
}

/** A menu for the API's `source`, which is a name or nothing. `noneLabel` is the entry for nothing. */
export function optionalSourceMenu({ onchange, ...attributes }, source, noneLabel) {
  const kind = state.files.find(({ name }) => name === source)?.kind ?? (effectNamed(source) ? "effect" : "media");
  const menu = sourceMenu(attributes, source ? { [kind]: source } : {}, source ?? noneLabel);
  if (source) menu.prepend(el("option", { value: "{}" }, noneLabel));
  menu.addEventListener("change", () => onchange(Object.values(JSON.parse(menu.value))[0]));
  return menu;
}
