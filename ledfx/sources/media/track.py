"""The packets of a file's video stream, and their times."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from fractions import Fraction
from itertools import chain
from pathlib import Path
from typing import TypeAlias

import av
from av.stream import Disposition

from ledfx.errors import InputError
from ledfx.sources.media.formats import MAX_PIXELS, VIDEO_FORMATS, check_size, decoding, identify

Packets: TypeAlias = "Iterator[av.Packet[av.VideoStream]]"

_DEFAULT_RATE = Fraction(25)


class VideoTrack:
    """Reads a video's packets for `Video` to decode.

    FFmpeg gets an open file, one named demuxer and no protocol, so a file cannot make it read anything else.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._open()

    def _open(self) -> None:
        demuxer = identify(self._path)
        if demuxer not in VIDEO_FORMATS:
            raise InputError("it is no longer a video")
        with ExitStack() as cleanup:
            file = cleanup.enter_context(self._path.open("rb"))
            limits = {"max_pixels": str(MAX_PIXELS)}
            with decoding():
                options = {"protocol_whitelist": "none", **limits}
                opened = av.open(file, "r", format=demuxer, options=options, metadata_errors="replace")
            self._container = cleanup.enter_context(opened)
            films = [video for video in opened.streams.video if not video.disposition & Disposition.attached_pic]
            if not films:
                raise InputError("it holds no video")
            self.stream = films[0]
            if not self.stream.codec_context:
                raise InputError("FFmpeg cannot decode its video; convert it to H.264")
            check_size(self.stream.width or 1, self.stream.height or 1)
            self.stream.codec_context.options = limits
            self.close = cleanup.pop_all().close
        self.rate = Fraction(self.stream.guessed_rate or _DEFAULT_RATE)
        self._tick_s = Fraction(self.stream.time_base or 1 / self.rate)
        self._start = self.stream.start_time or 0
        self.stamped = demuxer != "avi" or self.stream.codec_context.name not in ("h264", "hevc")
        """Whether frames know their times. AVI keeps only the order of decoding, which these codecs depart from."""
        self._unread = True
        self._other_end_s = Fraction(0)

    def seconds(self, pts: int) -> Fraction:
        """The time since the first frame. Matroska rounds times to milliseconds; that is undone."""
        stamped_s = (pts - self._start) * self._tick_s
        regular_s = round(stamped_s * self.rate) / self.rate
        return regular_s if abs(stamped_s - regular_s) <= min(self._tick_s, Fraction(1, 1000)) else stamped_s

    def duration_s(self) -> Fraction:
        """Where the last packet ends. Headers are often wrong about it: they count the sound, or are missing."""
        _, packets = self.packets_from(float(self._claimed_s()))
        ends_s = (self._end_s(packet) for packet in packets if not packet.is_discard)
        return max(chain(ends_s, [1 / self.rate]))

    def ends_early(self, last_frame_s: Fraction) -> bool:
        """Whether the headers promised clearly more than the file held, once it is read to its end."""
        return max(last_frame_s, self._other_end_s) + max(Fraction(1), 2 / self.rate) < self._claimed_s()

    def packets_from(self, t: float) -> tuple[float, Packets]:
        """The time of the last keyframe at or before `t`, and the packets from it on."""
        back_s = 0.0
        while t - back_s > 0.001:  # without an index, or in a damaged file, a seek may land too late
            self._unread = False
            with suppress(av.FFmpegError):
                self._container.seek(self._start + int((t - back_s) / self._tick_s), stream=self.stream)
                packets = self._packets()
                key = next((packet for packet in packets if packet.is_keyframe), None)
                if key is not None and key.pts is not None:
                    key_s = self.seconds(key.pts)
                    if 0 < key_s <= t:
                        return float(key_s), chain([key], packets)
            back_s = 2 * back_s + 0.25
        if not self._unread:  # not every format can seek to its very first packet
            self.close()
            self._open()
        self._unread = False
        return 0, self._packets()

    def _packets(self) -> Packets:
        with suppress(av.FFmpegError):  # the stream ends at the damage, and `ends_early` tells of it
            for packet in self._container.demux():
                if packet.stream is self.stream and packet.size:
                    if not self.stamped:
                        packet.pts = packet.dts
                    yield packet  # type: ignore[misc]
                elif packet.pts is not None and packet.time_base:
                    self._other_end_s = packet.pts * packet.time_base - self._start * self._tick_s

    def _end_s(self, packet: "av.Packet[av.VideoStream]") -> Fraction:
        start = packet.dts if packet.pts is None else packet.pts
        if start is None:
            return Fraction(0)
        return self.seconds(start + packet.duration) if packet.duration else self.seconds(start) + 1 / self.rate

    def _claimed_s(self) -> Fraction:
        if self.stream.duration:
            return self.stream.duration * self._tick_s
        return Fraction(self._container.duration or 0, av.time_base)
