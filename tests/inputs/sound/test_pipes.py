"""`--sound FIFO`, and `--sound output` on a real PulseAudio and a real PipeWire, each on a private socket."""

import os
import shutil
import subprocess
import tempfile
import threading
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import pytest

import ledfx
from ledfx.inputs.sound.live import LiveSignal
from ledfx.inputs.sound.opening import open_sound
from tests.command import run_ledfx
from tests.programs import require
from tests.serving import Served, eventually
from tests.signals import tone

BANDS = {200: 7, 1000: 16, 4000: 24}


@pytest.fixture(autouse=True)
def quick_retries(monkeypatch):
    monkeypatch.setattr(LiveSignal, "retry_s", 0.1)


def raw(hz, peak=20_000):
    return (tone(hz, 1) * peak).repeat(2).astype("<i2").tobytes()


def pitch(listener):
    sound = listener.hear(0)
    return int(sound.bands_db.argmax()) if sound.level_db > -40 else None


@contextmanager
def writing(fifo, hz):
    """As fast as it is read, in pieces that split samples, and it ends in the middle of one."""
    done, data = threading.Event(), raw(hz)

    def write():
        with suppress(BrokenPipeError), fifo.open("wb", buffering=0) as pipe:
            while True:
                for start in range(0, len(data), 1001):
                    pipe.write(data[start : start + 1001])
                    if done.is_set() and start % 2 == 0:
                        return

    (writer := threading.Thread(target=write, daemon=True)).start()
    try:
        yield
    finally:
        done.set()
        writer.join(5)


def test_a_fifo_outlives_its_writers_and_may_be_made_anew(tmp_path):
    os.mkfifo(fifo := tmp_path / "mpd.fifo")
    with closing(open_sound(fifo)) as listener:
        assert pitch(listener) is None
        for hz, band in BANDS.items():
            with writing(fifo, hz):
                eventually(lambda band=band: pitch(listener) == band)
            eventually(lambda: pitch(listener) is None)
            if hz == 1000:
                fifo.unlink()
                os.mkfifo(fifo)


def test_python_hears_a_fifo_and_a_render_refuses_it(tmp_path):
    os.mkfifo(fifo := tmp_path / "sound")
    with writing(fifo, 1000), ledfx.open("matrix-32x32", sim=True) as display:
        display.start("spectrum", sound=fifo)
        eventually(lambda: display.light().reshape(32, 32, 3).max(axis=2).sum(axis=0).argmax() == 16)
    result = run_ledfx("render", "level", "--layout", "ring-12", "--sound", fifo, "-o", tmp_path / "a.gif", status=2)
    assert "it is a FIFO" in result.stderr


def test_the_service_waits_for_a_fifo_that_the_player_has_not_made_yet(tmp_path):
    fifo = tmp_path / "mpd.fifo"
    with Served(tmp_path / "service", "level", "--sound", str(fifo), layout="matrix-8x8") as served:
        assert "waits for it" in served.ask("GET", "status")["warnings"][0]["text"]
        quiet = served.shows(lambda light: True).sum()
        os.mkfifo(fifo)
        with writing(fifo, 1000):
            served.shows(lambda light: light.sum() > 2 * quiet + 1)


@contextmanager
def running(*command):
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.kill()


def pactl(*arguments):
    return subprocess.run(["pactl", *arguments], capture_output=True, text=True, timeout=20).stdout.strip()


@pytest.fixture
def private_socket(monkeypatch):
    require(shutil.which("parec"), "pulseaudio-utils")
    with tempfile.TemporaryDirectory() as folder:  # a socket's path must be short
        for name in ("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME", "XDG_STATE_HOME", "PIPEWIRE_RUNTIME_DIR"):
            monkeypatch.setenv(name, folder)
        for name in ("DBUS_SESSION_BUS_ADDRESS", "DBUS_SYSTEM_BUS_ADDRESS"):
            monkeypatch.setenv(name, f"unix:path={folder}/bus")
        monkeypatch.setenv("PULSE_RUNTIME_PATH", f"{folder}/pulse")
        monkeypatch.setenv("PULSE_SERVER", f"unix:{folder}/pulse/native")
        monkeypatch.delenv("DISPLAY", raising=False)
        # PipeWire gets no plugin for hardware, so that it leaves this computer's sound cards and cameras alone.
        monkeypatch.setenv("SPA_PLUGIN_DIR", folder)
        for name in ("support", "audioconvert", "audiomixer", "control"):
            for plugin in Path("/usr/lib").glob(f"*/spa-0.2/{name}"):
                Path(folder, name).symlink_to(plugin)
        yield Path(folder)


@contextmanager
def pulseaudio():
    require(shutil.which("pulseaudio"), "pulseaudio")
    with running("pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", "-L", "module-native-protocol-unix"):
        yield


@contextmanager
def pipewire():
    require(shutil.which("pipewire-pulse") and shutil.which("wireplumber"), "pipewire-pulse with wireplumber")
    address = os.environ["DBUS_SESSION_BUS_ADDRESS"]  # WirePlumber does not run without a bus
    with running("dbus-daemon", "--session", f"--address={address}"), running("pipewire"):
        eventually(lambda: subprocess.run(["pw-cli", "info", "0"], capture_output=True).returncode == 0)
        with running("wireplumber"), running("pipewire-pulse"):
            yield


@contextmanager
def two_speakers(server, folder):
    """`desk` plays 200 Hz. `headphones` play 4 kHz, louder, as a server may move the first to them too."""
    with server(), ExitStack() as players:
        eventually(lambda: pactl("info"))
        for name, hz, peak in (("desk", 200, 5000), ("headphones", 4000, 20_000)):
            pactl("load-module", "module-null-sink", f"sink_name={name}")
            (folder / name).write_bytes(raw(hz, peak) * 90)
            players.enter_context(running("pacat", "--raw", "--latency-msec=100", f"--device={name}", folder / name))
        eventually(lambda: pactl("set-default-sink", "desk") or pactl("get-default-sink") == "desk")
        yield


@pytest.mark.parametrize("server", [pulseaudio, pipewire])
def test_the_output_follows_the_speakers_and_a_restart_of_the_server(server, private_socket):
    with closing(open_sound("output", wait=True)) as listener:
        with two_speakers(server, private_socket):
            eventually(lambda: pitch(listener) == BANDS[200])
            pactl("set-default-sink", "headphones")
            eventually(lambda: pitch(listener) == BANDS[4000])
        eventually(lambda: pitch(listener) is None)
        with two_speakers(server, private_socket):
            eventually(lambda: pitch(listener) == BANDS[200])
            listener.close()
            eventually(lambda: not pactl("list", "short", "source-outputs"))


def test_the_output_without_a_server_or_its_tools(private_socket, monkeypatch):
    with pytest.raises(ledfx.HardwareError, match=r"PipeWire or PulseAudio \(pactl: Connection"):
        open_sound("output")
    monkeypatch.setenv("PATH", str(private_socket))
    with pytest.raises(ledfx.InputError, match="apt install pulseaudio-utils"):
        open_sound("Output", wait=True)
