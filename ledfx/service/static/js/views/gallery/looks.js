// Looks. A look is an effect with its settings, saved as an ordinary show.

import { request, routeFor } from "../../core/api.js";
import { stemOf } from "../../core/format.js";
import { effectNamed, state } from "../../core/state.js";
import { briefToast } from "../../widgets/messages.js";
import { saveByName } from "../../widgets/name-dialog.js";

export const isLook = (file) => Boolean(file.look && effectNamed(file.look.effect));

export const playingLook = () => state.files?.find((file) => file.name === state.status.source && isLook(file));

export async function saveLook(effect, params, suggestion) {
  const show = { loop: true, item: [{ effect: effect.name, params: Object.keys(params).length ? params : undefined }] };
  const name = await saveByName({
    heading: "Save this look",
    about: "It joins the gallery, and playlists, schedules, hotkeys and WLED apps can play it by this name.",
    suffix: ".toml",
    suggestion,
    validate: (stem, taken) =>
      (effectNamed(stem) && "An effect has that name. Choose another.") ||
      (taken && !taken.look && "A show has that name. Choose another."),
    save: (file, overwrite) => request("PUT", routeFor("shows", file), { show, overwrite }),
  });
  if (name) briefToast(`${stemOf(name)} is now in the gallery.`);
  return name;
}
