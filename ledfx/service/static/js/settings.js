// The settings of the effect that plays.

import { isBusy, play, retune, settled } from "./commands.js";
import { $, refill, setMessage } from "./dom.js";
import { field, settingsOf } from "./fields.js";
import { put } from "./json.js";
import { playingLook, saveLook, stemOf } from "./looks.js";
import { addToPlaylist, editShow } from "./playlist.js";
import { effectNamed, playingEffect, state, watch } from "./state.js";

let effect;
let fields = [];
let lookName; // of the look that these settings came from

const currentEffect = () => playingEffect() ?? (playingLook() && effectNamed(playingLook().look.effect));
const currentParams = () => playingLook()?.look.params ?? state.status.params;

// A saved look stays as it is: its effect takes over, with the change.
function set(name, value) {
  if (!playingLook()) return retune(name, value);
  const params = { ...currentParams() };
  put(params, name, value);
  return play({ source: effect.name, params, position_s: state.status.position_s, paused: state.status.paused });
}

function build() {
  if (currentEffect()?.name !== effect?.name) lookName = undefined;
  effect = currentEffect();
  fields = (effect ? settingsOf(effect) : []).map(([name, setting]) => {
    const value = currentParams()[name];
    // Half a sign is still a sign, unlike half a number. With no service, the whole text must wait for one retry.
    const wantsEachLetter = () => name === "text" && state.link === "live";
    return { name, heard: JSON.stringify(value), ...field({ ...setting, wantsEachLetter }, value, (changed) => set(name, changed)) };
  });
  refill($("#settings"), fields.map(({ node }) => node), $("#board"));
}

// Only a change from the service touches a field, so what is being typed stays.
function follow(params) {
  for (const one of fields) {
    const heard = JSON.stringify(params[one.name]);
    if (heard !== one.heard) one.show(params[one.name]);
    one.heard = heard;
  }
}

const playingFile = () => state.files.find((file) => file.name === state.status.source);

function hint() {
  if (effect) return effect.reactive ? "Type, or touch the board, to play it." : "";
  if (playingFile()?.kind === "media") return "To crop or tone this picture, add it to the playlist and open its item.";
  if (playingFile()) return "To change this show, press the pencil beside its name.";
  return "Choose an effect to adjust it here.";
}

$("#edit-playing").addEventListener("click", () => editShow(state.status.source));
// The click that keeps a look may be the one that ends the typing in a field.
$("#keep-look").addEventListener("click", async () => {
  await settled();
  const params = Object.keys(state.status.params).length ? { ...state.status.params } : undefined;
  addToPlaylist(playingEffect() ? { effect: effect.name, params } : { [playingFile().kind]: state.status.source });
});
$("#save-look").addEventListener("click", async () => {
  await settled();
  const name = await saveLook(effect, currentParams(), lookName ?? `My ${effect.name.replaceAll("_", " ")}`);
  if (name) await play({ source: name, position_s: state.status.position_s });
});

watch(["catalog", "files"], () => state.status && build());
watch(["status", "catalog", "files"], () => {
  if (currentEffect() !== effect) build();
  else if (!isBusy()) follow(currentParams());
  if (playingLook()) lookName = stemOf(playingLook().name);
  $("#save-look").hidden = !playingEffect();
  $("#keep-look").hidden = !effect && playingFile()?.kind !== "media";
  $("#edit-playing").hidden = playingFile()?.kind !== "show" || Boolean(effect);
  setMessage($("#settings-hint"), hint());
});
