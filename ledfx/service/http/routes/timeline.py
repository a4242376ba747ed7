"""The routes behind the studio's timeline: a track's waveform and beats, and when the items of a show play."""

import asyncio
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from msgspec import Meta, Struct

from ledfx.errors import InputError, at
from ledfx.model.source import SourceContext
from ledfx.parsing.tables import doc
from ledfx.service.control.controller import Controller
from ledfx.service.http.routing import route
from ledfx.service.library.toml_edit import without_ids
from ledfx.sources.effect.catalog import waiting_briefly
from ledfx.sources.opening.opener import open_source, timeline_of
from ledfx.sources.shows.music import music_length

MAX_PEAKS = 30_000


class TempoQuery(Struct):
    bpm: (
        Annotated[float, Meta(ge=1, le=1000), doc("if it is known, so that only the first beat is measured")] | None
    ) = None


class MusicInfo(Struct):
    """A track, as a show would [measure](shows.md#beats) it."""

    duration_s: float
    peaks: Annotated[list[int], doc("the waveform of up to an hour: the largest sample of each step, from 0 to 100")]
    step_s: float
    bpm: Annotated[float | None, doc("null if the track is silent or too short")] = None
    first_beat_s: float | None = None
    steady: Annotated[bool, doc("whether these beats fit the whole track")] = False


class TimelineRequest(Struct):
    show: Annotated[dict[str, Any], doc("as for a save")]


class ShowTimeline(Struct):
    starts_s: Annotated[list[float], doc("when each item starts in the first pass, in the order of the file")]
    duration_s: Annotated[float, doc("of one pass")]


class TimelineApi:
    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._one_at_a_time = asyncio.Lock()  # both decode files, beside a player that must not be starved

    @route("GET", "/api/files/{name}/music")
    async def music(self, name: str, query: TempoQuery) -> MusicInfo:
        """Measure the waveform and the beats of a track."""
        path = await asyncio.to_thread(self._controller.library.existing, name)
        async with self._one_at_a_time:
            with at(name):
                return await asyncio.to_thread(_measure, path, query.bpm)

    @route("POST", "/api/timeline")
    async def timeline(self, body: TimelineRequest) -> ShowTimeline:
        """Work out when the items of a show start, without playing or saving it."""
        async with self._one_at_a_time:
            return await asyncio.to_thread(self._timeline, without_ids(body.show))

    def _timeline(self, show: dict[str, Any]) -> ShowTimeline:
        opener = self._controller.opener
        context = SourceContext(opener.context.pixels, any_hour=True)
        with waiting_briefly(), closing(open_source(show, context, opener.catalog, root=opener.library.root)) as source:
            timeline = timeline_of(source)
        assert timeline is not None
        slots = sorted(timeline.slots(), key=lambda slot: slot.item)
        return ShowTimeline([float(slot.start) for slot in slots], float(timeline.pass_duration))


def _measure(path: Path, bpm: float | None) -> MusicInfo:
    duration_s = float(music_length(path))  # first, as it says if the extra is missing
    from ledfx.inputs.sound.tempo import STEPS_HZ, measure_tempo, read_envelope

    peaks = read_envelope(path).peaks
    steps = len(peaks) // MAX_PEAKS + 1
    peaks = np.maximum.reduceat(peaks, np.arange(0, len(peaks), steps))
    waveform = duration_s, np.rint(peaks * 100).astype(int).tolist(), steps / STEPS_HZ
    try:
        return MusicInfo(*waveform, *measure_tempo(path, bpm))
    except InputError:
        return MusicInfo(*waveform)
