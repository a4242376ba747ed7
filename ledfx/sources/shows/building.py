"""Checking a show whole against the pixels that it plays on, into recipes that open each item when its turn comes."""

import zlib
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from ledfx.errors import InputError, at, at_key, check_limit, choose, log
from ledfx.model.music import Soundtrack
from ledfx.model.source import Source, SourceContext, Still
from ledfx.sources.adjustments import PICTURE_KEYS, UNADJUSTED, Adjustments, read_adjustments
from ledfx.sources.effect.changing import Changing
from ledfx.sources.effect.effect import SPEED, Effect
from ledfx.sources.effect.effect_source import run_effect
from ledfx.sources.effect.follow import hearing as usual_hearing
from ledfx.sources.effect.keyframes import parse_changing
from ledfx.sources.effect.pace import Pace
from ledfx.sources.effect.settings import Range, Setting
from ledfx.sources.shows.adjusting import adjuster
from ledfx.sources.shows.alpha import clear
from ledfx.sources.shows.blending import BLENDS
from ledfx.sources.shows.conditions import WhileMet, read_condition
from ledfx.sources.shows.cues import Cues, between, read_time
from ledfx.sources.shows.effect_versions import EffectVersions
from ledfx.sources.shows.held import WhileHeld, read_held
from ledfx.sources.shows.layers import Faded, Guarded, Masked, OverBlack, Paced, Placed, Rotated, Stack
from ledfx.sources.shows.messages import Ended, message_length
from ledfx.sources.shows.music import LiveInputsWithSound, music_length, own_track, topmost, tracks_of_items
from ledfx.sources.shows.pictures import Pictures, Shot, checked_slides
from ledfx.sources.shows.playlist import PlayingShow, Playlist
from ledfx.sources.shows.reading import ShowPart, ShowTree, in_nested_file
from ledfx.sources.shows.recipes import (
    Passes,
    Recipe,
    Turn,
    at_speed,
    current_durations,
    item_duration,
    limited_to_when_due,
    longest_message,
    read_duration,
    timed_by_text,
)
from ledfx.sources.shows.rotation import Rotation
from ledfx.sources.shows.scheduled_playlist import ScheduledPlaylist
from ledfx.sources.shows.schemes import paint_scheme
from ledfx.sources.shows.show import Item
from ledfx.sources.shows.timeline import Slot, Timeline
from ledfx.sources.shows.transitions import Transition, read_transition
from ledfx.sources.shows.zones import mirrored, zone_members

DEFAULT_ITEM_S = 10
MAX_AT_ONCE = 256

_OPACITY = Setting("opacity", float, 1.0, range=Range(0, 1))
_ROTATE = Setting("rotate", float, 0.0, range=Range(-360_000, 360_000))


class _BuildContext(NamedTuple):
    """What a part inherits from those around it."""

    context: SourceContext
    over_black: bool = True
    loops: int = 1
    slides: Adjustments | None = None
    """For each picture of a folder."""
    checks: bool = True
    """Whether a picture is decoded now. Most of a large folder wait until they are nearly due."""


class Builder:
    """Turns a `ShowTree` into a source. One serves every reload, so unchanged pictures are not decoded again."""

    def __init__(self, context: SourceContext) -> None:
        self._context = context
        self._pictures = Pictures()
        self._effect_versions = EffectVersions()
        self._reported: set[Effect | Path] = set()
        self._is_edited: Callable[[Effect], bool] = lambda effect: False

    def build(
        self, tree: ShowTree, is_edited: Callable[[Effect], bool], slides: Adjustments = UNADJUSTED
    ) -> PlayingShow:
        """An effect that `is_edited` must draw its first frame, or the show is refused. `slides` is for a folder."""
        self._is_edited = is_edited
        self._effect_versions.begin()
        context, hearing = self._context, None
        if _has_music(tree):
            from ledfx.inputs.sound.soundtrack import MusicHearing

            hearing = MusicHearing(partial(usual_hearing, context.live))
            context = replace(context, live=LiveInputsWithSound(context.live, hearing))
        recipe = self._tree(tree, _BuildContext(context, slides=slides if tree.is_folder else None))
        playlist = recipe.open(Turn())
        assert isinstance(playlist, Playlist)
        self._effect_versions.commit()
        music = recipe.music and recipe.music(Turn())
        return PlayingShow(playlist, tree.keys.repeat or 1, not tree.keys.loop, music, hearing)

    def _tree(self, tree: ShowTree, around: _BuildContext, counted: bool = False) -> Recipe:
        """If `counted`, even a looping show stops after its loops, so that it does not restart under a transition."""
        show, context = tree.keys, around.context
        context = context if show.seed is None else replace(context, seed=show.seed, shuffle_salt=0)
        with at(tree.place or None):
            recipes, durations, transitions = self._items(tree, around._replace(context=context))
            at_once = _limited(max(recipe.at_once for recipe in recipes) * (2 if any(transitions) else 1))
        labels = [item.label for item in tree.items]
        ends = counted or not show.loop
        passes = (show.repeat or 1) * around.loops if ends else None
        is_lone = len(recipes) == 1 and _is_open_ended(tree.items[0].keys)
        if is_lone and not (ends or recipes[0].ends or tree.music):
            passes = 1  # a lone item without a length has nothing to make way for, so it plays on
        follows_clock = any(recipe.follows_clock for recipe in recipes)
        follows_feed = any(recipe.follows_feed for recipe in recipes)
        varies = follows_clock or follows_feed
        has_music = tree.music or any(recipe.music for recipe in recipes)
        keeps_hours = varies and not context.any_hour
        durations_now = current_durations(durations, recipes, context.live)

        def new_timeline(earlier_turns: int) -> Timeline:
            seed, first_pass = (
                context.seed + context.shuffle_salt if show.shuffle else None,
                earlier_turns * (passes or 1),
            )
            lengths = durations_now() if keeps_hours else durations
            return Timeline(lengths, labels, passes, seed, first_pass, lambda item: durations_now()[item] > 0)

        # The hours move a timeline, so the music and the light must share one.
        timeline_of = lru_cache(4)(new_timeline) if has_music else new_timeline

        def open_playlist(turn: Turn) -> Source:
            def open_item(slot: Slot) -> Source:
                source = recipes[slot.item].open(Turn(turn.pace, timeline.pass_of(slot)))
                if following := timeline.neighbour(slot.turn, 1):
                    recipes[following.item].prepare()
                return source

            timeline = timeline_of(turn.earlier_turns)
            if keeps_hours:
                count = len(context.pixels)
                return ScheduledPlaylist(timeline, open_item, transitions, count, durations_now, follows_clock)
            return Playlist(timeline, open_item, transitions)

        def open_music(turn: Turn) -> Soundtrack:
            def music_of(slot: Slot) -> Soundtrack | None:
                music = recipes[slot.item].music
                return music and music(Turn(earlier_turns=timeline.pass_of(slot)))

            timeline = timeline_of(turn.earlier_turns)
            return own_track(tree.music, timeline) if tree.music else tracks_of_items(timeline, music_of)

        one_pass = sum(durations, Fraction())
        whole = Recipe(open_playlist, lambda: one_pass * (show.repeat or 1), at_once, ends)
        whole = replace(whole, follows_clock=follows_clock, follows_feed=follows_feed)
        whole = replace(whole, music=open_music) if has_music else whole
        return replace(whole, due_share=lambda: sum(durations_now()) / one_pass) if varies else whole

    def _items(
        self, tree: ShowTree, around: _BuildContext
    ) -> tuple[list[Recipe], list[Fraction], list[Transition | None]]:
        """Each item, how long it lasts, and the transition into it."""
        show, context = tree.keys, around.context
        read = partial(read_transition, context=context, over_black=around.over_black)
        usual = read(show.transition)
        each = read_duration("each", DEFAULT_ITEM_S if show.each is None else show.each)
        recipes, transitions, cues = [], [], Cues(show, [item.keys for item in tree.items])
        checked = checked_slides(item.content for item in tree.items) if tree.is_folder else None
        for number, item in enumerate(tree.items):
            with at(*item.place):
                keys = item.keys
                checks = checked is None or number in checked
                inner = _BuildContext(context, around.over_black, keys.loops or 1, around.slides, checks)
                recipe = timed_by_text(keys, self._part(item, inner, is_item=True), each)
                recipes.append(limited_to_when_due(keys, recipe, context.live))
                cues.add(keys, item_duration(keys, recipes[-1], each), recipe.follows_feed and keys.duration is None)
                transitions.append(usual if keys.transition is None else read(keys.transition))
        recipes[0] = between(recipes[0], cues.lead_in, None, len(context.pixels))
        if tree.music and _is_open_ended(tree.items[-1].keys):
            cues.end_at(music_length(tree.music))
        return recipes, cues.durations, transitions

    def _part(self, part: ShowPart, around: _BuildContext, is_item: bool = False) -> Recipe:
        keys, context = part.keys, around.context
        speed, opacity, degrees = (_changing(setting, keys, context) for setting in (SPEED, _OPACITY, _ROTATE))
        board, skip_missing = self._context.pixels.board, bool(keys.skip_missing)
        held = None if keys.held is None else read_held(keys.held, board, skip_missing)
        condition = None if keys.when is None or is_item else read_condition(keys.when, context.live)
        members = None if keys.zone is None else zone_members(keys.zone, context.pixels, board, skip_missing)
        if members is not None:
            if not len(members):
                return Recipe(lambda turn: Still(clear(len(around.context.pixels))))
            context = replace(context, pixels=context.pixels.subset(members))
        rotation = Rotation(context.pixels) if isinstance(degrees, Changing) else None
        context = _restaged(context, keys, 0 if rotation else degrees)
        content = self._adjusted(part, around._replace(context=context), counted=is_item and keys.duration is None)
        with at_key("mask"):
            mask = part.mask and self._part(part.mask, _BuildContext(_reseeded(context, "mask"), over_black=False))

        def open_part(turn: Turn) -> Source:
            if speed == 1:
                source = content.open(turn)
            else:
                pace = Pace(speed, turn.pace)
                source = Paced(content.open(turn._replace(pace=pace)), pace)
            source = Masked(source, mask.open(turn), bool(keys.invert_mask)) if mask else source
            source = Rotated(source, rotation, degrees) if rotation else source
            source = source if members is None else Placed(source, members, len(around.context.pixels))
            source = OverBlack(source) if around.over_black else source
            source = source if opacity == 1 else Faded(source, opacity)
            source = WhileHeld(source, held, around.context, turn.pace) if held else source
            return WhileMet(source, condition, len(around.context.pixels)) if condition else source

        at_once = _limited(content.at_once + (mask.at_once if mask else 0))
        if content.music and (speed != 1 or held or condition):
            cannot = "neither speed nor held, and when only as an item"
            raise InputError(f"a show with music plays in step with it, so it can have {cannot}")
        whole = replace(
            content,
            open=open_part,
            length=lambda: at_speed(content.length(), speed),
            at_once=at_once,
            message_length=lambda passes: at_speed(longest_message([content, mask or content], passes), speed),
        )
        start, end = read_time("start", keys.start), read_time("end", keys.end)
        return between(whole, start or Fraction(), end, len(around.context.pixels))

    def _adjusted(self, part: ShowPart, around: _BuildContext, counted: bool) -> Recipe:
        """A picture file is adjusted as it is scaled, with all its detail, and anything else afterwards."""
        context, adjustments = read_adjustments({key: getattr(part.keys, key) for key in PICTURE_KEYS}, around.context)
        if isinstance(part.content, Path):
            with at(None, "media"):
                return self._media(Shot(part.content, context, around.slides or adjustments), around.checks)
        if isinstance(part.content, ShowTree) and part.content.is_folder:
            return self._tree(part.content, around._replace(context=context, slides=adjustments), counted)
        content = self._content(part, around._replace(context=context), counted)
        adjust = adjuster(lambda: content.open(Turn()), content.length, context, adjustments)
        return replace(content, open=lambda turn: adjust(content.open(turn)))

    def _content(self, part: ShowPart, around: _BuildContext, counted: bool) -> Recipe:
        if isinstance(part.content, Effect):
            return self._effect(part.content, part.keys.params or {}, around.context)
        if isinstance(part.content, dict):
            picture = paint_scheme(part.content, around.context.pixels, bool(part.keys.skip_missing))
            return Recipe(lambda turn: Still(picture))
        if isinstance(part.content, ShowTree):
            with in_nested_file() if part.content.place else at(None, "show"):
                return self._tree(part.content, around, counted)
        assert isinstance(part.content, list)
        return self._stack(part.content, around)

    def _stack(self, layers: list[ShowPart], around: _BuildContext) -> Recipe:
        recipes, modes = [], []
        for number, layer in enumerate(layers):
            with at(*layer.place):
                mode = (layer.keys.blend or "normal").lower().replace("_", "-").replace("colour", "color")
                with at(None, "blend"):
                    modes.append(choose("blend mode", mode, BLENDS))
                context = _reseeded(around.context, number) if number else around.context
                recipes.append(
                    self._part(layer, _BuildContext(context, around.over_black and len(layers) == 1, around.loops))
                )
        if modes in (["normal"], ["add"]):
            return recipes[0]
        tracks = [recipe.music for recipe in recipes if recipe.music]
        return Recipe(
            lambda turn: Stack([recipe.open(turn) for recipe in recipes], modes, len(around.context.pixels)),
            lambda: max(filter(None, (recipe.length() for recipe in recipes)), default=None),
            sum(recipe.at_once for recipe in recipes),
            any(recipe.ends for recipe in recipes),
            message_length=partial(longest_message, recipes),
            music=(lambda turn: topmost([music(turn) for music in tracks])) if tracks else None,
        )

    def _effect(self, effect: Effect, params: dict[str, object], context: SourceContext) -> Recipe:
        start = partial(run_effect, effect, context, params)
        with closing(start()) as trial:
            reads_files = any(isinstance(value, Path) for value in params.values())  # a font, say
            if reads_files or self._is_edited(effect):
                trial.frame(0)
        report = partial(self._report, effect)
        play = self._effect_versions.starter(effect, self._is_edited(effect), run_effect)

        is_readout = "fed_text" in effect.inputs

        @lru_cache(1)
        def length_with(loops: int, fed: tuple[tuple[str, str], ...]) -> Fraction | None:
            return message_length(effect, params, context.pixels, loops, dict(fed))

        def length(passes: Passes) -> Fraction | None:
            if passes.of_readouts != is_readout:
                return None
            return length_with(passes.loops, tuple(context.live.fed_text.copy().items()) if is_readout else ())

        def open_effect(turn: Turn) -> Source:
            source = Guarded(partial(play, context, params, turn.pace), report, len(context.pixels))
            return Ended(source, partial(length, turn.passes)) if turn.passes and effect.passes_s else source

        return Recipe(open_effect, message_length=length)

    def _media(self, shot: Shot, checks: bool) -> Recipe:
        if checks and self._pictures.check(shot):
            self._reported.discard(shot.path)
        start, report = partial(self._pictures.open, shot), partial(self._report, shot.path)
        return Recipe(
            lambda turn: Guarded(start, report, len(shot.context.pixels)),
            partial(self._pictures.length, shot),
            prepare=partial(self._pictures.prepare, shot),
        )

    def _report(self, culprit: Effect | Path, error: InputError) -> None:
        if culprit not in self._reported:
            self._reported.add(culprit)
            log.warning("%s; the show goes on without it", error)


def _has_music(content: object) -> bool:
    if isinstance(content, ShowTree):
        return content.music is not None or _has_music(content.items)
    return isinstance(content, list) and any(_has_music(part.content) for part in content)


def _is_open_ended(keys: Item) -> bool:
    return keys.duration is None and keys.loops is None


def _limited(at_once: int) -> int:
    check_limit(at_once, MAX_AT_ONCE, "layers at once, counting both sides of transitions")
    return at_once


def _changing(setting: Setting, keys: Item, context: SourceContext) -> Any:
    given = getattr(keys, setting.name)
    return setting.default if given is None else parse_changing(setting, given, context.live)


def _restaged(context: SourceContext, keys: Item, degrees: float) -> SourceContext:
    """The picture is mirrored and then turned, so its coordinates are turned and then mirrored."""
    pixels = context.pixels.turned(degrees) if degrees else context.pixels
    pixels = mirrored(pixels, "x" if keys.mirror is True else keys.mirror) if keys.mirror else pixels
    return replace(context, pixels=pixels, seed=context.seed if keys.seed is None else keys.seed)


def _reseeded(context: SourceContext, place: object) -> SourceContext:
    return replace(context, seed=zlib.crc32(f"{context.seed}/{place}".encode()))
