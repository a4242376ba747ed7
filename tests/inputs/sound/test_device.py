import ctypes.util
import os
import subprocess
import sys
import time
from contextlib import closing, suppress
from types import SimpleNamespace

import numpy as np
import pytest

from ledfx import InputError
from ledfx.inputs.sound import device, live
from ledfx.inputs.sound.opening import open_sound
from tests.serving import eventually
from tests.signals import RATE_HZ, clicks, tone

LISTEN = """
import ledfx
with ledfx.open("matrix-32x32", sim=True) as display:
    display.play("spectrum", sound="tape", duration=1)
    print(display.frame.reshape(32, 32, 3).max(axis=2).sum(axis=0).argmax())
"""


@pytest.mark.skipif(not ctypes.util.find_library("portaudio"), reason="needs libportaudio2")
def test_through_portaudio_from_an_alsa_device_that_plays_a_file(tmp_path):
    """The device has no clock and delivers as fast as it is read, so its tape is a pipe that never ends."""
    os.mkfifo(tape := tmp_path / "tape")
    (tmp_path / "alsa.conf").write_text(
        f'pcm.tape {{ type file; slave.pcm {{ type null }}; file "/dev/null"; infile "{tape}"; format raw }}'
        "\npcm.unusable { type plug }"  # PortAudio 19.6 aborts if every device that it lists can be opened
    )
    alone = {"ALSA_CONFIG_PATH": str(tmp_path / "alsa.conf"), "JACK_DEFAULT_SERVER": tmp_path.name}
    alone["PULSE_SERVER"] = f"unix:{tmp_path}/none"
    pipe = os.open(tape, os.O_RDWR | os.O_NONBLOCK)
    block = tone(1000, 0.01).repeat(2).astype("<f4").tobytes()
    with subprocess.Popen([sys.executable, "-c", LISTEN], env=os.environ | alone, stdout=subprocess.PIPE) as player:
        try:
            for _ in range(6000):
                with suppress(BlockingIOError):
                    os.write(pipe, block)
                if player.poll() is not None:
                    break
                time.sleep(0.005)
        finally:
            player.kill()
            os.close(pipe)
        assert player.stdout.read() == b"16\n"


@pytest.fixture
def streams(monkeypatch):
    """A stand-in for sounddevice. Each stream's callback is the test's to call."""
    opened = []
    devices = [
        {"name": name, "max_input_channels": channels, "default_samplerate": RATE_HZ}
        for name, channels in (("HDMI", 0), ("USB Mic (hw:1,0)", 1), ("USB Line (hw:2,0)", 8))
    ]

    def input_stream(**options):
        opened.append(SimpleNamespace(**options, start=lambda: None, close=opened.pop))
        return opened[-1]

    module = SimpleNamespace(
        query_devices=lambda number=None: devices if number is None else devices[number],
        default=SimpleNamespace(device=(2, 0)),
        InputStream=input_stream,
        _terminate=list,
        _initialize=list,
    )
    monkeypatch.setitem(sys.modules, "sounddevice", module)
    return opened


@pytest.mark.parametrize(("name", "number"), [("default", 2), ("1", 1), ("mic", 1), ("hw:2,0", 2)])
def test_ways_to_name_an_input(streams, name, number):
    listener = open_sound(name)
    assert streams[0].device == number
    listener.signal.close()
    assert not streams


@pytest.mark.parametrize(("name", "problem"), [("usb", "several"), ("hdmi", "neither"), ("0", "neither")])
def test_a_wrong_name_lists_the_inputs(streams, name, problem):
    with pytest.raises(InputError, match=f"{problem}.*1: USB Mic.*2: USB Line"):
        open_sound(name)


def test_live_beats_and_silence_once_unplugged(streams, monkeypatch):
    monkeypatch.setattr(live, "time", clock := SimpleNamespace(monotonic=lambda: 0))
    monkeypatch.setattr(device, "time", SimpleNamespace(monotonic=lambda: 0))
    with closing(open_sound("mic")) as listener:
        beats = set()
        for block in np.roll(clicks(1, 8), RATE_HZ // 2).reshape(-1, 882, 1):
            streams[0].callback(block.astype(np.float32))
            beats |= set(listener.hear(0).beats_s)
        assert sorted(beats) == pytest.approx(np.arange(8) + 0.51, abs=0.011)
        clock.monotonic = lambda: 3
        assert listener.hear(0).level_db == pytest.approx(-120)
        assert not listener.hear(0).beats_s


def test_an_unplugged_input_is_taken_up_again_even_at_another_rate(streams, monkeypatch, caplog):
    monkeypatch.setattr(live, "time", clock := SimpleNamespace(monotonic=lambda: 0))
    monkeypatch.setattr(device, "time", clock)
    monkeypatch.setattr(device.DeviceSignal, "retry_s", 0.01)
    with closing(open_sound("mic")) as listener:
        microphone = sys.modules["sounddevice"].query_devices(1)
        microphone["max_input_channels"], clock.monotonic = 0, lambda: 5
        eventually(lambda: not streams)
        microphone.update(default_samplerate=RATE_HZ // 2, max_input_channels=1)
        eventually(lambda: streams)
        for block in tone(1000, 1)[::2].reshape(-1, 441, 1):
            streams[0].callback(block.astype(np.float32))
        assert listener.hear(0).bands_db.argmax() == 16
    assert caplog.text.count("no sound is coming") == 1
    assert not streams


def test_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    with pytest.raises(InputError, match=r"pip install '\.\[sound\]'"):
        open_sound("default")
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "sounddevice")
    with pytest.raises(InputError, match="apt install libportaudio2"):
        open_sound("default")
