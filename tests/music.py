"""Music files for tests, and a sound card on a test's clock."""

import time
import wave
from types import SimpleNamespace

import av
import numpy as np

from ledfx.model.clock import Clock

RATE = 8000
CODECS = {".mp3": "libmp3lame", ".flac": "flac", ".m4a": "aac", ".aac": "aac", ".opus": "libopus", ".mka": "flac"}


def save(path, samples, rate=RATE):
    """Samples of shape (n,) or (n, 2)."""
    codes = np.rint(np.reshape(samples, (len(samples), -1)) * 32767).astype("<i2")
    if path.suffix == ".wav":
        with wave.open(str(path), "wb") as file:
            file.setparams((codes.shape[1], 2, rate, 0, "NONE", ""))
            file.writeframes(codes.tobytes())
        return path
    layout = ["mono", "stereo"][codes.shape[1] - 1]
    with av.open(path, "w") as container:
        stream = container.add_stream(CODECS[path.suffix], rate, layout=layout)
        frame = av.AudioFrame.from_ndarray(codes.reshape(1, -1), "s16", layout)
        frame.sample_rate, frame.pts = rate, 0
        container.mux([*stream.encode(frame), *stream.encode(None)])
    return path


def timecode(path, seconds, mark=0.5):
    """The left channel is the time in hundreds of seconds, and the right one tells the track."""
    t = np.arange(round(seconds * RATE)) / RATE
    return save(path, np.column_stack([t / 100, np.full(len(t), mark)]))


def drums(beats_s, seconds, rate=16_000):
    """A kick on each beat, and a hi-hat half way to the next."""
    samples, t = np.zeros((seconds + 1) * rate), np.arange(rate // 5) / rate
    noise = np.random.default_rng(0).standard_normal(len(t))
    kick, hat = 0.6 * np.sin(2 * np.pi * 60 * t) + 0.05 * noise, 0.05 * np.diff(noise, prepend=0)
    for times, sound in ((beats_s, kick), ((beats_s[1:] + beats_s[:-1]) / 2, hat)):
        for when in times[times < seconds]:
            samples[round(when * rate) :][: len(t)] += sound * np.exp(-t * 40)
    return samples[: seconds * rate], rate


class SoundCard(Clock):
    """Stands in for the module sounddevice, and is the clock: it takes the blocks that fall due while one sleeps."""

    LATENCY_S = 0.2

    def __init__(self, monkeypatch, speed=1.0):
        self.time, self.speed, self.stream, self.opened = 1000.0, speed, None, 0
        self.default = SimpleNamespace(device=(0, 0))
        self.blocks = []
        """When each left the card, and its samples."""
        monkeypatch.setattr("ledfx.inputs.sound.speakers.import_sounddevice", lambda purpose: self)

    def OutputStream(self, blocksize, callback, **options):
        assert self.stream is None, "the card is busy"
        self.stream, self.opened = _Stream(self, blocksize, callback), self.opened + 1
        return self.stream

    def heard_at(self, moment):
        """The sample that leaves the card then."""
        start, samples = next(block for block in reversed(self.blocks) if block[0] <= moment + 1e-9)
        return samples[round((moment - start) * RATE * self.speed) :][:1].sum(axis=0)

    def now(self):
        return self.time

    def sleep(self, seconds):
        until = self.time + max(seconds, 1e-9)
        while (stream := self.stream) and stream.due <= until:
            self.time = max(self.time, stream.due)
            stream.pull()
        self.time = until

    def wait(self, event, timeout_s=None):
        if not event.is_set():
            self.sleep(timeout_s)
        return event.is_set()


class _Stream:
    samplerate, latency, due = RATE, SoundCard.LATENCY_S, np.inf

    def __init__(self, card, size, callback):
        self._card, self._size, self._callback = card, size, callback

    def start(self):
        self.due = self._card.time
        self.pull()

    def pull(self):
        """Neither decoding nor closing takes any time on this clock."""
        card, out = self._card, np.empty((self._size, 2), np.float32)
        speakers = self._callback.__self__
        if speakers._stopped:
            self.due = np.inf
            return
        while speakers._blocks.empty() and not speakers.error:
            time.sleep(0.001)
        leaves, self.due = self.due + self.latency, self.due + self._size / RATE / card.speed
        card.blocks.append((leaves, out))
        self._callback(out, self._size, SimpleNamespace(currentTime=card.time, outputBufferDacTime=leaves), None)

    def close(self):
        self._card.stream = None
