"""Saving pictures and a soundtrack as an MP4 that browsers and phones play: H.264 in 4:2:0, with AAC."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import chain
from pathlib import Path

import av
import numpy as np
from av.container import OutputContainer
from av.video.reformatter import ColorPrimaries, ColorRange, Colorspace, ColorTrc, VideoReformatter
from PIL.Image import Image

from ledfx.errors import InputError
from ledfx.inputs.sound.soundtrack import SoundtrackReader
from ledfx.model.music import MusicPosition
from ledfx.parsing.files import write_atomically

MIN_FPS, MAX_FPS = 1, 120

_SOUND_RATE_HZ = 48_000
_SOUND_BITS_A_SECOND = 192_000
_X264 = {"preset": "superfast", "crf": "23"}


def save_video(path: Path, images: Iterable[Image], fps: float, music: MusicPosition | None) -> None:
    """Write RGB images of one size, one at a time. `music` is what sounds at the first."""
    if not MIN_FPS <= fps <= MAX_FPS:
        raise InputError(f"{path}: an .mp4 carries {MIN_FPS} to {MAX_FPS} frames a second, not {fps:g}; change --fps")
    rest = iter(images)
    if (first := next(rest, None)) is None:
        raise InputError(f"{path}: there is no frame to save")
    # By its name, since FFmpeg opens the file again to move the index to the front, where a browser needs it.
    with write_atomically(path) as file:
        try:
            with av.open(f"file:{file.name}", "w", "mp4", options={"movflags": "+faststart"}) as container:
                _encode(container, chain([first], rest), first.size, Fraction(fps).limit_denominator(1001), music)
        except av.FFmpegError as error:
            raise InputError(f"{path}: cannot write it: {error.strerror}") from None


def _encode(
    container: OutputContainer,
    images: Iterable[Image],
    size: tuple[int, int],
    fps: Fraction,
    music: MusicPosition | None,
) -> None:
    width, height = (side - side % 2 for side in size)  # 4:2:0 has a colour for every 2 × 2 dots
    video = container.add_stream("h264", fps, _X264, width=width, height=height, pix_fmt="yuv420p")
    codec = video.codec_context
    codec.colorspace, codec.color_range = Colorspace.ITU709, ColorRange.MPEG
    codec.color_primaries, codec.color_trc = ColorPrimaries.BT709, ColorTrc.IEC61966_2_1
    sound, to_yuv = music and _SoundWriter(container, music), VideoReformatter()
    for number, image in enumerate(images):
        rgb = av.VideoFrame.from_ndarray(np.asarray(image)[:height, :width], "rgb24")
        frame = to_yuv.reformat(rgb, format="yuv420p", dst_colorspace=codec.colorspace, dst_color_range=ColorRange.MPEG)
        frame.pts = number
        container.mux(video.encode(frame))
        if sound:
            sound.write_until((number + 1) / fps)
    container.mux(video.encode(None))
    if sound:
        sound.finish()


class _SoundWriter:
    def __init__(self, container: OutputContainer, music: MusicPosition) -> None:
        self._container = container
        self._stream = container.add_stream("aac", _SOUND_RATE_HZ, layout="stereo", bit_rate=_SOUND_BITS_A_SECOND)
        self._reader = SoundtrackReader(music.soundtrack, _SOUND_RATE_HZ)
        self._first, self._written = round(music.position_s * _SOUND_RATE_HZ), 0

    def write_until(self, time_s: Fraction) -> None:
        count = round(time_s * _SOUND_RATE_HZ) - self._written
        samples = self._reader.read(self._first + self._written, count)
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples.T), "fltp", "stereo")
        frame.sample_rate, frame.pts = _SOUND_RATE_HZ, self._written
        self._container.mux(self._stream.encode(frame))
        self._written += count

    def finish(self) -> None:
        self._container.mux(self._stream.encode(None))
        self._reader.close()
