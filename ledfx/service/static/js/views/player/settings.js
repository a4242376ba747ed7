// The settings of the effect that plays.

import { commandsDone, isBusy, play, retune } from "../../core/commands.js";
import { $, refill, setMessage } from "../../core/dom.js";
import { stemOf } from "../../core/format.js";
import { isInUse, whenIdle } from "../../core/idle.js";
import { effectNamed, freeName, playingEffect, state, watch } from "../../core/state.js";
import { field, settingsOf } from "../../widgets/fields.js";
import { playingLook, saveLook } from "../gallery/looks.js";
import { addToPlaylist, editShow } from "../playlist/playlist.js";

let effect;
let fields = [];

const currentEffect = () => playingEffect() ?? (playingLook() && effectNamed(playingLook().look.effect));
const currentParams = () => playingLook()?.look.params ?? state.status.params;

function build() {
  effect = currentEffect();
  fields = (effect ? settingsOf(effect) : []).map(([name, setting]) => {
    const value = currentParams()[name];
    // A text is sent with each letter. While the service is down it is sent whole, so that one retry restores it.
    const emitsEachLetter = () => name === "text" && state.link === "live";
    return {
      name,
      lastJson: JSON.stringify(value),
      ...field({ ...setting, emitsEachLetter }, value, (changed) => retune(name, changed)),
    };
  });
  refill(
    $("#settings"),
    fields.map(({ node }) => node),
    $("#board"),
  );
}

// Only a change from the service touches a field, so what is being typed stays.
function updateFields(params) {
  for (const one of fields.filter(({ node }) => !isInUse(node))) {
    const lastJson = JSON.stringify(params[one.name]);
    if (lastJson !== one.lastJson) one.show(params[one.name]);
    one.lastJson = lastJson;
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
// This click may also be what commits a field, so wait for that command first.
$("#keep-look").addEventListener("click", async () => {
  await commandsDone();
  const params = Object.keys(state.status.params).length ? { ...state.status.params } : undefined;
  addToPlaylist(playingEffect() ? { effect: effect.name, params } : { [playingFile().kind]: state.status.source });
});
$("#save-look").addEventListener("click", async () => {
  await commandsDone();
  const { look } = state.status;
  const suggestion = look ?? freeName(`My ${effect.name.replaceAll("_", " ")}`, ".toml");
  const name = await saveLook(effect, currentParams(), stemOf(suggestion));
  const { power, paused, position_s } = state.status;
  if (name && power) await play({ source: name, position_s, paused }); // playing would switch the power on
});

watch(
  ["catalog", "files"],
  whenIdle($("#settings"), () => state.status && build()),
);
watch(["status", "catalog", "files"], () => {
  if (currentEffect()?.name !== effect?.name) build();
  else if (!isBusy()) updateFields(currentParams());
  $("#save-look").hidden = !playingEffect();
  $("#keep-look").hidden = !effect && playingFile()?.kind !== "media";
  $("#edit-playing").hidden = playingFile()?.kind !== "show" || Boolean(effect);
  setMessage($("#settings-hint"), hint());
});
