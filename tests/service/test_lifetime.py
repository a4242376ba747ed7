import asyncio
import fcntl
import json
import os
import re
import resource
import signal
import socket
import subprocess
import sys
import termios
from contextlib import closing
from datetime import datetime, timedelta
from http.client import HTTPConnection
from pathlib import Path

import pytest

from ledfx.layout.loading import load_layout
from ledfx.service.control.saved_state import Store
from ledfx.service.thumbnails.cache import Thumbnails
from ledfx.sources.effect.catalog import Catalog
from tests.command import run_ledfx
from tests.network.namespace import run_isolated
from tests.service.unpluggable import Plug
from tests.serving import Served, ServedProcess, SkippingClock, eventually


def test_state_outlives_a_kill_and_a_full_disk(tmp_path):
    with ServedProcess(tmp_path) as served:
        served.ask("POST", "play", {"source": "solid"})
        served.ask("PATCH", "status", {"params": {"color": "red"}})
        # No file can grow past 20 bytes, so a save fails halfway, as it does on a full disk.
        resource.prlimit(served.process.pid, resource.RLIMIT_FSIZE, (20, resource.RLIM_INFINITY))
        status = served.ask("PATCH", "status", {"brightness": 0.25})
        assert (status["brightness"], status["saved"]) == (0.25, False)
        assert "cannot write it" in status["warnings"][-1]["text"]
        served.ask("PUT", "shows/new.toml", {"show": {"item": [{"effect": "fire"}]}}, status=507)
        assert not list(served.files.iterdir())
        assert json.loads((tmp_path / "state.json").read_text())["brightness"] == 1
        resource.prlimit(served.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        eventually(lambda: served.ask("GET", "status")["saved"])
        served.kill()
    with Served(tmp_path) as served:
        status = served.ask("GET", "status")
        assert (status["source"], status["params"], status["brightness"]) == ("solid", {"color": "red"}, 0.25)


@pytest.mark.parametrize("call", ["fsync", "replace"])
def test_a_kill_in_mid_save_loses_nothing(tmp_path, call):
    script = f"""if True:
        import asyncio, os, pathlib
        from ledfx.service.control.saved_state import Store
        store = Store(pathlib.Path({str(tmp_path)!r}))
        asyncio.run(store.update(brightness=0.5))
        os.{call} = lambda *_: os.kill(os.getpid(), 9)
        asyncio.run(store.update(brightness=0.1))
    """
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGKILL
    assert Store(tmp_path).state.brightness == 0.5
    assert [path.name for path in tmp_path.iterdir()] == ["state.json"]


@pytest.mark.parametrize("text", ["", '{"power": tr', '{"format": 2}', "[]", '{"schedules": [{"at": "x"}]}', "\0"])
def test_a_damaged_or_newer_state_is_kept_aside(tmp_path, caplog, text):
    (tmp_path / "state.kept-1.json").write_text("earlier")
    (tmp_path / "state.json").write_text(text)
    asyncio.run(Store(tmp_path).update(power=False))
    assert [path.read_text() for path in sorted(tmp_path.glob("state.kept-*"))] == ["earlier", text]
    assert "kept as state.kept-2.json" in caplog.text


def test_schedules_are_made_up_for_at_the_start_and_then_kept(tmp_path):
    now = datetime(2026, 6, 1, 12)
    missed = {"at": f"{now - timedelta(minutes=5):%H:%M}", "source": "fire", "power": False}
    done = (now - timedelta(hours=2)).isoformat()
    (tmp_path / "state.json").write_text(json.dumps({"schedules": [missed], "schedules_done": done}))
    with Served(tmp_path, clock=SkippingClock(now)) as served:
        status = served.ask("GET", "status")
        assert (status["source"], status["power"]) == ("fire", False)
        served.ask("PUT", "schedules", {"schedules": [{"at": "13:00", "source": "solid", "params": {"color": "red"}}]})
        served.advance(3600)
        served.shows((255, 0, 0))


def test_beyond_loopback_the_token_is_needed(tmp_path):
    run_isolated("tests.service.isolated", tmp_path)
    assert (tmp_path / "token").stat().st_mode & 0o777 == 0o600


def test_the_token_can_be_required_on_loopback(tmp_path):
    with Served(tmp_path, "solid", "--require-token") as served:
        token = (tmp_path / "token").read_text().strip()
        served.ask("GET", "status", status=401)
        assert b'name="token"' in served.request("GET", "/").body
        cookie = served.request("GET", f"/?token={token}").getheader("Set-Cookie").partition(";")[0]
        assert served.ask("GET", "session", headers={"Cookie": cookie}) == {"signed_in": True}
        served.ask("GET", "status", headers={"Authorization": f"Bearer {token}"})


@pytest.mark.parametrize("keep", [False, True])
def test_sigterm_goes_dark_unless_kept(tmp_path, keep):
    script = """if True:
        from ledfx.cli import main
        from ledfx.devices.i2c.connection import Emulation
        import sys
        Emulation.close = lambda self, *_: print("lit" if self.channel_ma().any() else "dark", file=sys.stderr)
        del sys.argv[1:4]
        main()
    """
    with ServedProcess(tmp_path, "solid", *["--keep"] * keep, prefix=[sys.executable, "-c", script]) as served:
        served.shows(lambda light: light.all())
        assert served.stop().splitlines()[-1] == ("lit" if keep else "dark")


def test_the_command_line_may_name_any_file_and_a_request_still_may_not(tmp_path):
    (tmp_path / "glow.py").write_text(
        "import ledfx, pathlib\n@ledfx.effect\n"
        "def glow(color: ledfx.Color = ledfx.Color('red'), file: pathlib.Path | None = None):\n    return color\n"
    )
    with Served(tmp_path / "folder", tmp_path / "glow.py", "--set", f"file={tmp_path}") as served:
        served.ask("PATCH", "status", {"params": {"file": str(tmp_path)}}, status=400)
        served.ask("PATCH", "status", {"params": {"color": "blue"}})
        served.shows((0, 0, 255))


def test_standard_input_plays_and_its_end_is_not_the_services(tmp_path):
    reading, writing = os.pipe()
    os.write(writing, bytes([255, 0, 0]) * 64)
    os.close(writing)
    with ServedProcess(tmp_path, "-", layout="matrix-8x8", stdin=reading) as served:
        os.close(reading)
        served.shows((255, 0, 0))
        assert served.ask("GET", "status")["kind"] == "stdin"
        assert served.ask("POST", "next")["kind"] == "effect"


def test_standard_input_is_read_at_brightness_0_too(tmp_path, monkeypatch):
    reading, writing = os.pipe()
    os.write(writing, bytes(3 * 64 * 10))
    os.close(writing)
    with open(reading) as stdin:  # noqa: PTH123
        monkeypatch.setattr(sys, "stdin", stdin)
        with Served(tmp_path, "-", "--brightness", 0, layout="matrix-8x8"):
            eventually(lambda: fcntl.ioctl(reading, termios.FIONREAD, bytes(4)) == bytes(4))


def test_playing_again_is_refused_while_the_source_does_not_suit_the_board(tmp_path):
    with Served(tmp_path, layout=None) as served:
        served.ask("PUT", "board", {"layout": "keyboard-60"})
        served.ask("PUT", "shows/keys.toml", {"show": {"item": [{"scheme": {"Esc": "red"}}]}})
        served.ask("POST", "play", {"source": "keys.toml"})
        served.ask("PUT", "board", {"layout": "ring-12"})
        assert served.ask("POST", "play", {}, 400)["code"] == "unknown_key"
    with Served(tmp_path, layout=None) as served:
        assert [served.ask("POST", "play", {})["source"] for _ in range(2)] == ["rainbow"] * 2
        served.ask("PUT", "board", {"layout": "keyboard-60"})
        assert served.ask("GET", "status")["source"] == "keys.toml"


def test_a_notification_lasts_its_time_however_fast_the_players_clock_runs(tmp_path):
    with Served(tmp_path, "solid", "--fps", 0, layout="status-light") as served:
        began_s, frames = served.clock.now(), served.ask("POST", "notify", {"color": "red", "duration": 600})["frames"]
        eventually(lambda: served.ask("GET", "status")["frames"] > frames + 120)
        assert served.ask("GET", "status")["notification"]["left_s"] + 0.001 >= 600 - (served.clock.now() - began_s)
        served.advance(600)
        assert served.ask("GET", "status")["notification"] is None


def test_thumbnails_that_wait_at_the_end_start_no_process(tmp_path):
    async def close_meanwhile():
        thumbnails, effects = Thumbnails(tmp_path, []), Catalog([]).all()
        layout = load_layout("ring-12")
        waiting = [
            asyncio.create_task(thumbnails.of_effect(effects[name], layout, {}, tmp_path))
            for name in ("fire", "plasma", "rainbow")
        ]
        await thumbnails.close()
        return await asyncio.gather(*waiting, return_exceptions=True)

    assert list(map(str, asyncio.run(close_meanwhile()))) == ["the service is stopping"] * 3


def test_a_request_that_the_end_cuts_short_is_blamed_on_nothing_else(tmp_path):
    with (
        ServedProcess(tmp_path, "solid") as served,
        closing(HTTPConnection("127.0.0.1", served.port, timeout=60)) as waiting,
    ):
        waiting.request("GET", "/api/suitability")
        children = Path(f"/proc/{served.process.pid}/task/{served.process.pid}/children")
        eventually(children.read_text)
        served.stop()
        response = waiting.getresponse()
        assert (response.status, json.load(response)["error"]) == (503, "the service is stopping")


def test_a_port_in_use_and_no_service_are_explained(tmp_path):
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        port = taken.getsockname()[1]
        assert "is `ledfx serve` running?" in run_ledfx("ctl", "--port", port, "status", status=1).stderr
        taken.listen()
        assert "--port" in run_ledfx("serve", "--sim", "-l", "bar-6", "--port", port, status=2).stderr


def test_ctl_imports_nothing_heavy():
    script = "import sys, ledfx.cli.ctl; sys.exit(bool({'numpy', 'aiohttp', 'platformdirs'} & sys.modules.keys()))"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_lost_chip_is_a_fault_until_it_is_back(tmp_path, monkeypatch):
    plug = Plug(monkeypatch)
    with Served(tmp_path, "rainbow", layout="matrix-8x8") as served:
        plug.pull()
        assert eventually(lambda: served.ask("GET", "status")["faults"])[0]["kind"] == "absent"
        served.ask("POST", "play", {"source": "solid", "params": {"color": "blue"}})
        plug.push()
        served.shows(lambda light: light[:, 2].all() and not light[:, :2].any())
        eventually(lambda: not served.ask("GET", "status")["faults"])
        assert re.search(r"warning at [-\d]+ [:\d]+: chip .* does not answer", served.ctl("status").stdout)
