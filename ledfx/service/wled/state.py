"""WLED's state, read from the service and written to it."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from ledfx.errors import Error, InputError, log, shorten
from ledfx.model.color.gradients import GRADIENTS
from ledfx.service.service import Service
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
)
"""Scripts choose effects by number, so each new bundled effect goes at the end of this list."""


class WledState:
    """The board as one segment. For one thread at a time, which may have to wait for files."""

    def __init__(self, service: Service) -> None:
        self._service, self.presets = service, Presets(service.library)
        self._look: Look = {}
        # WLED has these for the device and again for the segment. They hold until someone else works the lights.
        self._switches, self._levels = (True, True), (255, 255)

    @cached_property
    def effects(self) -> dict[str, EffectControls]:
        """Clients expect number 0 to be a steady colour."""
        found = self._service.effects()
        later = [
            name for name in _LATER_EFFECTS if name in found and is_ours(found[name].function.__code__.co_filename)
        ]
        earlier = [name for name in found if name not in later]
        return {name: EffectControls(found.get(name)) for name in (_SOLID, *earlier, *later, OTHER)}

    @property
    def palettes(self) -> list[str]:
        """The user's come last, so that no number changes when one is saved."""
        return [_OWN_PALETTE, *GRADIENTS, OTHER, *self.presets.palettes]

    def state(self) -> dict[str, Any]:
        status = self._service.status()
        (effect, look), count = self._playing(status), len(self._service.runtime.layout.pixels)
        (on, segment_on), (level, segment_level) = self._dimming(status)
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
            "frz": status["paused"],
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
            "ps": self.presets.numbers.get(status["source"], -1),
            "seg": [segment],
            "pl": -1,
            "transition": 0,
            "mainseg": 0,
            "lor": 0,
            "nl": {"on": False, "dur": 60, "mode": 0, "tbri": 0, "rem": -1},
            "udpn": {"send": False, "recv": False, "sgrp": 0, "rgrp": 0},
        }

    def apply(self, change: StateChange) -> None:
        """A number that is in no list is an InputError, and changes nothing."""
        self.presets.refresh()
        segment, now = change.segment(), self.state()
        segment_now = now["seg"][0]
        effect = _entry("effect", list(self.effects), segment.effect, segment_now["fx"])
        changes = _changes(segment, segment_now, self.palettes)
        levels = _level(change.brightness, now["bri"]), _level(segment.brightness, segment_now["bri"])
        number = values.number("ps", change.preset, now["ps"], sorted(self.presets.numbers.values()))
        preset = self.presets.name(number) if number else None
        try:
            if preset:
                self._service.play(preset)
            elif effect or changes:
                self._restyle(effect, changes)
            if change.next_item:
                self._service.step(1)
        except Error as error:
            log.warning("for a WLED client: %s", error)  # it may quote a file, which is not for those without the token
            raise InputError("that cannot be played; `ledfx ctl status` says why") from None
        if segment.frozen is not None:
            self._service.pause(switched(self._service.status()["paused"], segment.frozen))
        self._dim((change.on, segment.on), levels, wakes=preset is not None)

    def _playing(self, status: Mapping[str, Any]) -> tuple[str, Look]:
        """The controls that the effect lacks stay as they were last set, for the next effect that has them."""
        name = status["source"].strip().lower().replace("-", "_") if status["kind"] == "effect" else OTHER
        name = name if name in self.effects else OTHER
        return name, self._look | self.effects[name].look(status["params"])

    def _restyle(self, effect: str | None, changes: Look) -> None:
        playing, look = self._playing(self._service.status())
        if effect is None and 0 in changes and 0 not in self.effects[playing]:
            effect = _SOLID  # whoever picks a colour wants to see it
        if effect and effect not in (playing, OTHER):
            params = self.effects[effect].params(look | changes)
            params = {name: value for name, value in params.items() if value is not None}
            self._service.play(effect, params, skip_missing_files=True)  # the last palette may have been deleted since
        elif params := self.effects[playing].params(changes):
            self._service.retune(params)
        self._look = look | changes

    def _dimming(self, status: Mapping[str, Any]) -> tuple[tuple[bool, bool], tuple[int, int]]:
        power, brightness = status["power"], status["brightness"]
        return (
            self._switches if all(self._switches) == power else (power, True),
            self._levels if _brightness(self._levels) == brightness else (max(1, round(brightness * 255)), 255),
        )

    def _dim(self, wanted: tuple[Switch, Switch], given: tuple[int | None, int | None], wakes: bool) -> None:
        """Each pair is the device's and the segment's. A level of 0 switches off, and leaves one to come back to."""
        switches, levels = self._dimming(self._service.status())
        on, segment_on = (True, True) if wakes else switches
        if given[0] is not None and not toggles(wanted[0]):
            on = True
        self._switches = switched(on, wanted[0]) and given[0] != 0, switched(segment_on, wanted[1]) and given[1] != 0
        self._levels = given[0] or levels[0], given[1] or levels[1]
        self._service.switch(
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
