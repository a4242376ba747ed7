"""WLED's state, read from the service and written to it."""

import asyncio
from collections.abc import Mapping, Sequence
from typing import Any

from ledfx.errors import Error, InputError, log, shorten
from ledfx.model.color.gradients import GRADIENTS
from ledfx.service.control.commands import Change
from ledfx.service.control.controller import Controller
from ledfx.service.control.tracks import Choice
from ledfx.service.wled import values
from ledfx.service.wled.controls import DEFAULT_SLIDER, EffectControls, Look, to_slider, to_speed
from ledfx.service.wled.presets import Presets
from ledfx.service.wled.requests import COLOR_SLOTS, Segment, StateChange, Switch, switched, toggles
from ledfx.sources.effect.effect_source import is_ours

OTHER = "(other)"
"""Clients insist that what plays is in their lists. Choosing this entry changes nothing."""
RGB = 1  # of WLED's light capabilities

_SOLID = "solid"
_OWN_PALETTE = "Default"
_LATER_EFFECTS = (
    "band_orbs",
    "bass_fire",
    "beat_ripples",
    "beat_sweep",
    "dance_floor",
    "echo_tunnel",
    "geyser",
    "melody",
    "readout",
    "scope",
    "soundtrack",
    "strings",
    "sunburst",
    "treble_sparks",
    "waterfall",
    "woofer",
    "screen",
    "stream",
)
"""Scripts choose effects by number, so each new bundled effect goes at the end of this list."""


class WledState:
    """The board as one segment. For one request at a time, after a `refresh`."""

    def __init__(self, controller: Controller) -> None:
        self._controller, self.presets = controller, Presets(controller.library)
        self.effects: dict[str, EffectControls] = {}
        self._look: Look = {}
        # WLED has these for the device and again for the segment. They hold until someone else works the lights.
        self._switches, self._levels = (True, True), (255, 255)

    async def refresh(self) -> None:
        """Read what may have changed on the disk. The effects are read once, as clients remember their numbers."""
        self.effects = self.effects or await asyncio.to_thread(self._find_effects)
        await asyncio.to_thread(self.presets.refresh)

    def _find_effects(self) -> dict[str, EffectControls]:
        """Clients expect number 0 to be a steady colour."""
        found = self._controller.opener.effects()
        later = [
            name for name in _LATER_EFFECTS if name in found and is_ours(found[name].function.__code__.co_filename)
        ]
        later += [name for name, effect in found.items() if effect.package]  # so that installing one moves none of ours
        earlier = [name for name in found if name not in later]
        return {name: EffectControls(found.get(name)) for name in (_SOLID, *earlier, *later, OTHER)}

    @property
    def palettes(self) -> list[str]:
        """The user's come last, so that no number changes when one is saved."""
        return [_OWN_PALETTE, *GRADIENTS, OTHER, *self.presets.palettes]

    def state(self) -> dict[str, Any]:
        state = self._controller.state
        (effect, look), count = self._playing(), len(self._controller.runtime.layout.pixels)
        (on, segment_on), (level, segment_level) = self._dimming()
        palette = look.get("palette") or _OWN_PALETTE
        segment = {
            "id": 0,
            "start": 0,
            "stop": count,
            "len": count,
            "lc": RGB,
            "sel": True,
            "rev": False,
            "on": segment_on,
            "bri": segment_level,
            "frz": state.playhead.paused,
            "ix": DEFAULT_SLIDER,
            "col": [self.effects[effect].color(look, slot) for slot in range(COLOR_SLOTS)],
            "fx": list(self.effects).index(effect),
            "sx": to_slider(look.get("speed")),
            "pal": self.palettes.index(palette if palette in self.palettes else OTHER),
        }
        if look.get("text"):
            segment["n"] = look["text"]
        return {
            "on": on,
            "bri": level,
            "ps": self.presets.numbers.get(state.track.name or "", -1),
            "seg": [segment],
            "pl": -1,
            "transition": 0,
            "mainseg": 0,
            "lor": 0,
            "nl": {"on": False, "dur": 60, "mode": 0, "tbri": 0, "rem": -1},
            "udpn": {"send": False, "recv": False, "sgrp": 0, "rgrp": 0},
        }

    async def apply(self, change: StateChange) -> None:
        """A number that is in no list is an InputError, and changes nothing."""
        segment, now = change.segment(), self.state()
        segment_now = now["seg"][0]
        effect = _entry("effect", list(self.effects), segment.effect, segment_now["fx"])
        changes = _changes(segment, segment_now, self.palettes)
        levels = _level(change.brightness, now["bri"]), _level(segment.brightness, segment_now["bri"])
        number = values.number("ps", change.preset, now["ps"], sorted(self.presets.numbers.values()))
        preset = self.presets.name(number) if number else None
        try:
            if preset:
                await self._controller.choose(Choice(preset))
            elif effect or changes:
                await self._restyle(effect, changes)
            if change.next_item:
                await self._controller.step(1)
        except Error as error:
            log.warning("for a WLED client: %s", error)  # it may quote a file, which is not for those without the token
            raise InputError("that cannot be played; `ledfx ctl status` says why") from None
        if segment.frozen is not None:
            await self._controller.change(
                Change(paused=switched(self._controller.state.playhead.paused, segment.frozen))
            )
        await self._dim((change.on, segment.on), levels, wakes=preset is not None)

    def _playing(self) -> tuple[str, Look]:
        """The controls that the effect lacks stay as they were last set, for the next effect that has them."""
        track = self._controller.state.track
        name = track.name.strip().lower().replace("-", "_") if track.name and track.effect else OTHER
        name = name if name in self.effects else OTHER
        return name, self._look | self.effects[name].look(track.choice.params)

    async def _restyle(self, effect: str | None, changes: Look) -> None:
        playing, look = self._playing()
        if effect is None and 0 in changes and 0 not in self.effects[playing]:
            effect = _SOLID  # whoever picks a colour wants to see it
        if effect and effect not in (playing, OTHER):
            params = self.effects[effect].params(look | changes)
            params = {name: value for name, value in params.items() if value is not None}
            # The last palette may have been deleted since.
            await self._controller.choose(Choice(effect, params, skip_missing_files=True))
        elif params := self.effects[playing].params(changes):
            await self._controller.change(Change(params=params))
        self._look = look | changes

    def _dimming(self) -> tuple[tuple[bool, bool], tuple[int, int]]:
        power, brightness = self._controller.state.power, self._controller.state.brightness
        return (
            self._switches if all(self._switches) == power else (power, True),
            self._levels if _brightness(self._levels) == brightness else (max(1, round(brightness * 255)), 255),
        )

    async def _dim(self, wanted: tuple[Switch, Switch], given: tuple[int | None, int | None], wakes: bool) -> None:
        """Each pair is the device's and the segment's. A level of 0 switches off, and leaves one to come back to."""
        switches, levels = self._dimming()
        on, segment_on = (True, True) if wakes else switches
        if given[0] is not None and not toggles(wanted[0]):
            on = True
        self._switches = switched(on, wanted[0]) and given[0] != 0, switched(segment_on, wanted[1]) and given[1] != 0
        self._levels = given[0] or levels[0], given[1] or levels[1]
        await self._controller.switch(
            power=all(self._switches) if self._switches != switches else None,
            brightness=_brightness(self._levels) if given[0] or self._levels != levels else None,
        )


def _changes(segment: Segment, now: Mapping[str, Any], palettes: Sequence[str]) -> Look:
    changes: Look = {}
    for slot, (given, before) in enumerate(zip(segment.colors, now["col"], strict=False)):
        if rgb := values.color(given, before):
            changes[slot] = f"#{rgb.hex()}"
    if (slider := _level(segment.speed, now["sx"], "sx")) is not None:
        changes["speed"] = to_speed(slider)
    if (palette := _entry("palette", palettes, segment.palette, now["pal"])) not in (None, OTHER):
        changes["palette"] = None if palette == _OWN_PALETTE else palette
    if isinstance(segment.text, str):
        changes["text"] = segment.text or None
    return changes


def _level(given: values.Number, now: int, key: str = "bri") -> int | None:
    level = values.number(key, given, now, range(256))
    if level is not None and level > 255:
        raise InputError(f"{key}: expected a number from 0 to 255")
    return level


def _entry(kind: str, names: Sequence[str], given: values.Number, now: int) -> str | None:
    """Steps and chance leave out OTHER."""
    number = values.number(kind, given, now, [place for place, name in enumerate(names) if name != OTHER])
    if number is not None and number >= len(names):
        raise InputError(f"there is no {kind} {shorten(number)}; they run from 0 to {len(names) - 1}")
    return None if number is None else names[number]


def _brightness(levels: tuple[int, int]) -> float:
    return levels[0] * levels[1] / 255**2
