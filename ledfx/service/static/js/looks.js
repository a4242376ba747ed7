// Keeping an effect with its settings, or a palette, by name. Each is an ordinary file of the service.

import { ask, named } from "./api.js";
import { el, setMessage } from "./dom.js";
import { dialog, mention } from "./messages.js";
import { inPlainWords } from "./problems.js";
import { effectNamed, publish, state } from "./state.js";

export const stemOf = (name) => name.replace(/\.[^.]*$/, "");

export const isLook = (file) => Boolean(file.look && effectNamed(file.look.effect));

export const playingLook = () => state.files?.find((file) => file.name === state.status.source && isLook(file));

const fileLike = (name) => state.files.find((file) => file.name.normalize().toLowerCase() === name.normalize().toLowerCase());

/**
 * Asks for a name until `save(name, replaces)` takes one, and gives the file's name. What was typed stays if it is refused.
 * `objection(stem)` may give a reason against a name.
 */
async function saveByName({ heading, about, suffix, suggestion, objection, save }) {
  const saved = await dialog(heading, (close) => {
    const stem = () => input.value.trim().replace(new RegExp(`\\${suffix}$`, "i"), "");
    const taken = () => fileLike(stem() + suffix);
    function review() {
      button.textContent = taken() ? "Replace" : "Save";
      setMessage(problem, null);
      setMessage(warning, taken() && `${taken().name} is there already.`);
    }
    async function onsubmit(event) {
      event.preventDefault();
      const name = taken()?.name ?? stem() + suffix;
      try {
        const reason = stem() ? objection(stem(), taken()) : "Type a name.";
        if (reason) throw new Error(reason);
        await save(name, Boolean(taken()));
        close(name);
      } catch ({ message }) {
        setMessage(problem, inPlainWords(message));
      }
    }
    const input = el("input", { "aria-label": "Name", value: suggestion, maxlength: 60, autofocus: true, autocomplete: "off", oninput: review });
    const [problem, warning, button] = [el("p.problem", { role: "alert" }), el("p.hint"), el("button.primary")];
    const cancel = el("button", { type: "button", onclick: () => close() }, "Cancel");
    input.addEventListener("focus", () => input.select(), { once: true });
    review();
    return [el("form.naming", { onsubmit }, el("p", {}, about), input, warning, problem, el("div.row.answers", {}, cancel, button))];
  });
  if (saved) publish("files", (await ask("GET", "files")).files);
  return saved;
}

export async function saveLook(effect, params, suggestion) {
  const show = { loop: true, item: [{ effect: effect.name, params: Object.keys(params).length ? params : undefined }] };
  const name = await saveByName({
    heading: "Save this look",
    about: "It joins the gallery, and playlists, schedules, hotkeys and WLED apps can play it by this name.",
    suffix: ".toml",
    suggestion,
    objection: (stem, taken) =>
      (effectNamed(stem) && "An effect has that name. Choose another.") || (taken && !taken.look && "A show has that name. Choose another."),
    save: (file, overwrite) => ask("PUT", named("shows", file), { show, overwrite }),
  });
  if (name) mention(`${stemOf(name)} is now in the gallery.`);
  return name;
}

export function savePalette(colors, suggestion) {
  return saveByName({
    heading: "Save this palette",
    about: "It joins the palettes of every effect, and those that WLED apps offer.",
    suffix: ".palette",
    suggestion,
    objection: (stem) => state.catalog.palettes.some(({ name }) => name === stem.toLowerCase()) && "A built-in palette has that name. Choose another.",
    save: (file, replace) => ask("PUT", `${named("files", file)}?replace=${replace}`, new Blob([`${colors}\n`])),
  });
}
