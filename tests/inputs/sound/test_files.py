import struct
import sys
from contextlib import closing

import av
import numpy as np
import pytest

from ledfx import InputError
from ledfx.inputs.sound.opening import open_sound
from tests.signals import RATE_HZ, clicks, save_wav, tone


def encode(path, codec, samples):
    with av.open(str(path), "w") as file:
        stream = file.add_stream(codec, 48_000 if codec == "libopus" else RATE_HZ, layout="stereo")
        frame = av.AudioFrame.from_ndarray(np.array([samples, samples], np.float32), "fltp", "stereo")
        frame.rate, frame.pts = RATE_HZ, 0
        file.mux([*stream.encode(frame), *stream.encode(None)])
    return path


def hear(path, *times):
    listener = open_sound(path)
    with closing(listener.signal):
        return [listener.hear(t) for t in times][-1]


@pytest.fixture
def no_pyav(monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    monkeypatch.delitem(sys.modules, "ledfx.inputs.sound.decoded", raising=False)


@pytest.mark.parametrize("codec", ["pcm_u8", "pcm_s16le", "pcm_s24le", "pcm_s32le", "pcm_f32le", "pcm_f64le"])
def test_plain_wav_needs_no_extra(tmp_path, codec, request):
    path = encode(tmp_path / "tone.wav", codec, tone(1000, 0.5))
    request.getfixturevalue("no_pyav")
    sound = hear(path, 0.4)
    assert (sound.bands_db.argmax(), round(sound.level_db)) == (16, -6)


@pytest.mark.parametrize(
    ("name", "codec"),
    [("a.flac", "flac"), ("a.mp3", "mp3"), ("a.m4a", "aac"), ("a.ogg", "libopus"), ("a.wav", "pcm_mulaw")],
)
def test_compressed_files(tmp_path, name, codec):
    sound = hear(encode(tmp_path / name, codec, clicks(0.5, 2) + tone(1000) / 4), 1.8)
    assert sound.bands_db.argmax() == 16
    assert sound.beats_s[-3:] == pytest.approx([0.51, 1.01, 1.51], abs=0.011)


@pytest.mark.parametrize("times", [[2.2], [0.5, 1.5, 2.5, 3.1], [30 * 86400 + 0.3], [100, 0.7], [5, 17.2]])
def test_a_decoded_file_loops_and_jumps_like_a_wav(tmp_path, times):
    samples = clicks(0.4, 1) + tone(300, 1) * np.linspace(0, 0.5, RATE_HZ)
    wav, flac = (
        hear(save_wav(tmp_path / "a.wav", samples), *times),
        hear(encode(tmp_path / "a.flac", "flac", samples), *times),
    )
    assert flac.beats_s == wav.beats_s
    assert flac.bands_db.clip(-60) == pytest.approx(wav.bands_db.clip(-60), abs=0.1)


@pytest.mark.parametrize("size", [0, 0xFFFFFFFF])
def test_a_wav_whose_recorder_never_wrote_its_size(tmp_path, size):
    path = save_wav(tmp_path / "a.wav", tone(1000, 0.5))
    path.write_bytes(path.read_bytes()[:40] + struct.pack("<I", size) + path.read_bytes()[44:-1])
    assert hear(path, 0.4).bands_db.argmax() == 16


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: b"", "empty"),
        (lambda data: data[:30], "header is damaged"),
        (lambda data: data[:44], "holds no sound"),
        (lambda data: data[:24] + bytes(4) + data[28:], "claims 0 samples"),
        (lambda data: b"just some words\n" * 9, "not a sound file"),
        (lambda data: b"ffconcat version 1.0\nfile good.wav\n", "not a sound file"),
    ],
)
def test_a_bad_file_is_named(tmp_path, damage, message):
    (tmp_path / "bad.wav").write_bytes(damage(save_wav(tmp_path / "good.wav", tone(440, 0.1)).read_bytes()))
    with pytest.raises(InputError, match=rf"bad\.wav: .*{message}"):
        open_sound(tmp_path / "bad.wav")


def test_a_missing_file_is_not_taken_for_a_device():
    with pytest.raises(InputError, match=r"song\.mp3: there is no such file"):
        open_sound("song.mp3")


def test_without_pyav_it_says_what_to_install(tmp_path, no_pyav):
    (tmp_path / "a.flac").write_bytes(b"fLaC")
    with pytest.raises(InputError, match=r"pip install '\.\[sound\]'"):
        open_sound(tmp_path / "a.flac")
