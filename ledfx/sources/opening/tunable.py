"""Change the settings of an effect while it plays."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ledfx.errors import InputError, at, shorten
from ledfx.model.frames import Frame
from ledfx.model.source import Source, SourceContext
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.effect.changing import Changing
from ledfx.sources.effect.effect import Effect
from ledfx.sources.effect.follow import Follow
from ledfx.sources.effect.followed_speed import FollowedSpeed
from ledfx.sources.effect.keyframes import as_table
from ledfx.sources.opening.finder import Finder
from ledfx.sources.opening.opener import SourceLike, VersionOpener
from ledfx.sources.opening.reloading import Reloading, warmed_up

_JUST_STARTED_S = 0.001


class Tunable(Reloading):
    """A reloading source whose effect's settings can be `set` from any thread."""

    def __init__(
        self,
        source: SourceLike,
        context: SourceContext,
        catalog: Catalog,
        params: Mapping[str, object] = {},
        *,
        picture: Mapping[str, object] = {},
        root: Path | None = None,
        polls: bool = True,
        skip_missing_files: bool = False,
    ) -> None:
        self._opener = VersionOpener(source, context, params, picture)
        super().__init__(self._opener.open, Finder(catalog, root, skip_missing_files), context.live, polls)
        self.params = _normalise_params(self.effect, params) if self.effect else {}
        """The settings that were given, at the start or since."""
        self._opener.params = self.params
        if self.effect and isinstance(speed := self.params.get("speed"), Mapping):
            self._opener.params = self.params | self._speed_without_jump(self.effect, speed, 0.0)
            # So that `set` can ask how far it has come.
            self._swap(self._run(self.effect, self._opener.params, self.finder.fresh_copy()), None)
        self._last_frame: tuple[float, float] | None = None  # its time, and the clock's when it was asked for

    @property
    def effect(self) -> Effect | None:
        return _effect_of(self.source)

    def frame(self, t: float) -> Frame:
        self._last_frame = t, self.live.clock.now()
        return super().frame(t)

    def require_effect(self) -> Effect:
        if effect := self.effect:
            return effect
        given = self._opener.source
        name = shorten(str(given)) if isinstance(given, str | Path) else "a show"
        raise InputError(f"{name} is not an effect, so it has no settings to change")

    def set(self, changes: Mapping[str, object], position_s: float | None = None) -> None:
        """Play on with these settings changed, or raise InputError and change nothing. None is a setting's default.

        Without `position_s`, time is taken to have run on since the last frame, as it does while a player sleeps.
        """
        with self._opening:
            with self._playing:
                effect, fallback = self.require_effect(), self._fallback
            if position_s is None:
                position_s = self._position_s()
            changes = _normalise_params(effect, changes)
            params = _updated(self.params, changes)
            playing = _updated(self._opener.params, changes)
            if "speed" in changes or isinstance(playing.get("speed"), FollowedSpeed):
                playing |= self._speed_without_jump(effect, params.get("speed"), position_s)
            finder = self.finder.fresh_copy()
            source = warmed_up(self._run(effect, playing, finder), position_s)
            if fallback and (earlier_effect := _effect_of(fallback)):
                with suppress(InputError):  # the edit may have brought the setting
                    fallback = self._run(earlier_effect, playing, finder.fresh_copy())
            self.params, self._opener.params = params, playing
            self.finder, self._stamps = finder, finder.editable() | self._stamps
            self._swap(source, fallback)
        self.live.changed.set()

    def _speed_without_jump(self, effect: Effect, given: object, position_s: float) -> dict[str, object]:
        """A speed that keeps the mean so far until `position_s`, so that the effect goes on from where it is."""
        setting = effect.settings["speed"]
        if setting.type is not float or setting.choices:
            return {}
        old = effect.configure(_updated({}, {"speed": self._opener.params.get("speed")}))["speed"]
        new = effect.configure({} if given is None else {"speed": given}, self.live)["speed"]
        if position_s <= _JUST_STARTED_S or old is None or isinstance(old, Follow):
            return {"speed": FollowedSpeed(new)} if isinstance(new, Follow) and _has_clock(effect) else {}
        mean = old if isinstance(old, float) else old.area(position_s) / position_s
        if isinstance(new, Follow) and _has_clock(effect):
            return {"speed": FollowedSpeed(new, position_s, mean * position_s)}
        if isinstance(new, Changing) or new is None or mean == new:
            return {}
        if setting.range:  # rounding may have put the mean just outside
            mean = min(max(mean, setting.range.low), setting.range.high)
        return {"speed": {"keyframes": [[0, mean], [position_s, new]], "ease": "step"}}

    def _position_s(self) -> float:
        if self._last_frame is None:
            return 0.0
        t, asked_at = self._last_frame
        return t + self.live.clock.now() - asked_at

    def _run(self, effect: Effect, params: Mapping[str, object], finder: Finder) -> Source:
        """Start the effect as it is loaded, without reading its file, which may be in the middle of an edit."""
        return self._opener.run(effect, finder.params(effect, params, finder.home))


def _normalise_params(effect: Effect, params: Mapping[str, object]) -> dict[str, Any]:
    """Use each setting's exact name, and parse numbers that came as text."""
    params_by_name = {}
    with at(f"effect {effect.name}", "params"):
        for name, value in params.items():
            setting = effect.setting(name)
            is_number = setting.type in (bool, int, float) and isinstance(value, str | int | float)
            table = as_table(setting, value)
            with at(None, setting.name):
                params_by_name[setting.name] = (
                    table if table is not None else setting.parse(value) if is_number else value
                )
    return params_by_name


def _updated(params: Mapping[str, object], changes: Mapping[str, object]) -> dict[str, Any]:
    return {name: value for name, value in {**params, **changes}.items() if value is not None}


def _has_clock(effect: Effect) -> bool:
    """Whether `speed` sets the pace of its time, and is not just one more of its settings."""
    return effect.paced or "t" in effect.inputs


def _effect_of(source: Source) -> Effect | None:
    return getattr(source, "effect", None)
