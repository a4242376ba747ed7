"""A video file as a source, streamed through PyAV."""

import math
from collections.abc import Iterator
from contextlib import closing
from fractions import Fraction
from itertools import chain
from pathlib import Path

import av
import numpy as np
from av.video.reformatter import VideoReformatter

from ledfx.errors import InputError
from ledfx.model.breathing_frames import OnChips
from ledfx.model.frames import Frame
from ledfx.model.source import TIME_SLACK_S, SourceContext
from ledfx.sources.adjustments import Adjustments
from ledfx.sources.media.formats import decoding, reading
from ledfx.sources.media.framing import Bitmap, Prepared
from ledfx.sources.media.source import Media
from ledfx.sources.media.track import Packets, VideoTrack

_SEEK_AHEAD_S = 0.25  # nearer times are reached by decoding, without looking for a keyframe on the way


class Video(Media):
    """Plays a video. It holds the frame that shows and the next, whose time is when the picture changes."""

    def __init__(self, path: Path, context: SourceContext, adjustments: Adjustments) -> None:
        super().__init__(path, context, adjustments)
        if adjustments.sheet:
            raise InputError("sheet is for a still picture, and this is a video")
        self._track: VideoTrack | None = None
        self._scout: VideoTrack | None = None  # looks for keyframes, so that the decoder need not lose its place
        self._frames: Iterator[tuple[float, av.VideoFrame]] = iter(())
        self._current: tuple[float, av.VideoFrame] | None = None
        self._upcoming: tuple[float, av.VideoFrame] | None = None
        self._scaled: Prepared | None = None
        self._converter = VideoReformatter()

    def frame(self, t: float) -> Frame:
        self._go_to(t)
        if self._scaled is None:
            assert self._current is not None
            with reading(self.path), decoding():
                self._scaled = self._scale(self._current[1])
        return self._projector.frame(self._scaled, t)

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        within_s = self._go_to(t)
        end_s = min(self._upcoming[0] if self._upcoming else math.inf, self.duration or math.inf)
        return min(t + TIME_SLACK_S + end_s - within_s, self._projector.next_change(t))

    def close(self) -> None:
        self._frames = iter(())
        for track in filter(None, (self._track, self._scout)):
            track.close()
        self._track = self._scout = self._current = self._upcoming = self._scaled = None
        self._converter = VideoReformatter()

    def _measure(self) -> Fraction:
        with reading(self.path), closing(VideoTrack(self.path)) as track, decoding():
            return track.duration_s()

    def _go_to(self, t: float) -> float:
        """Make current the frame at `t`, and return the time within the pass."""
        within_s = t + TIME_SLACK_S
        if t:
            within_s %= self.duration or math.inf
        with reading(self.path):
            try:
                with decoding():
                    self._advance(within_s)
            except InputError:
                self.close()
                raise
        return within_s

    def _advance(self, t: float) -> None:
        if self._current is None or t < self._current[0]:
            self._seek(t, only_past_s=-math.inf)
        elif self._upcoming and t > self._upcoming[0] + _SEEK_AHEAD_S:
            self._seek(t, only_past_s=self._upcoming[0])
        while self._upcoming and self._upcoming[0] <= t:
            self._current, self._upcoming, self._scaled = self._upcoming, next(self._frames, None), None

    def _seek(self, t: float, only_past_s: float) -> None:
        """Decode from the last sound keyframe at or before `t`, unless we are past that one already."""
        while True:
            scout = self._scout = self._scout or VideoTrack(self.path)
            key_s, packets = scout.packets_from(t)
            if key_s <= only_past_s:
                return
            frames = self._decode(scout, packets)
            first = next(frames, None)
            if first and (first[0] <= t or key_s <= 0):
                break
            if key_s <= 0:
                raise InputError("its first frame cannot be decoded; copy or export it again")
            t = key_s - 0.001
        self._track, self._scout = scout, self._track
        self._current = (first[0] if key_s > 0 else 0, first[1])
        self._frames, self._upcoming, self._scaled = frames, next(frames, None), None

    def _decode(self, track: VideoTrack, packets: Packets) -> Iterator[tuple[float, av.VideoFrame]]:
        time_s = None
        for packet in chain(packets, [None]):  # None drains the decoder
            try:
                images = track.stream.codec_context.decode(packet)
            except av.FFmpegError as error:
                if time_s is not None:
                    self._warn(error.strerror)
                continue
            for image in images:
                following_s = Fraction(0) if time_s is None else time_s + 1 / track.rate
                stamped_s = following_s if image.pts is None else track.seconds(image.pts)
                time_s = stamped_s if time_s is None or (track.stamped and stamped_s > time_s) else following_s
                yield float(time_s), image
        if time_s is not None and track.ends_early(time_s):
            self._warn("the file is cut short; copy or export it again")

    def _scale(self, image: av.VideoFrame) -> Prepared:
        assert self._track is not None
        has_alpha = image.format.has_palette or any(component.is_alpha for component in image.format.components)
        raster = self._converter.reformat(image, format="rgba" if has_alpha else "rgb24").to_ndarray()
        quarter_turns = round(image.rotation / 90) % 4
        upright = np.rot90(raster.astype(np.uint8, copy=False), quarter_turns)
        aspect = float(self._track.stream.sample_aspect_ratio or 1) ** (-1 if quarter_turns % 2 else 1)
        return self._projector.prepare(Bitmap.of(upright, aspect))
