import logging
import os
from contextlib import closing

import pytest

import ledfx
from ledfx.inputs import system
from ledfx.inputs.feeds import Feeds
from ledfx.inputs.watching import Absent
from ledfx.model.source import LiveInputs
from tests.serving import Served, eventually


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


def counters(ticks, **adapters):
    rows = "".join(f"{name:>6}:{got} 0 0 0 0 0 0 0 {sent} 0 0 0 0 0 0 0\n" for name, (got, sent) in adapters.items())
    return {"proc/stat": f"cpu  {ticks}\ncpu0 1 1 1 1 1 1 1 1 1 1\n", "proc/net/dev": f"Inter-|\n face |\n{rows}"}


@pytest.fixture
def computer(tmp_path, monkeypatch):
    monkeypatch.setattr(system, "ROOT", tmp_path)
    write(tmp_path, counters("100 0 0 100 0 0 0 0 0 0", lo=(0, 0), eth0=(1000, 50), tun0=(0, 0)))
    write(tmp_path, {"proc/meminfo": "MemTotal:  8000 kB\nMemFree:   100 kB\nMemAvailable:  6000 kB\n"})
    return tmp_path


def test_the_system_feed_reads_a_laptop(computer, monkeypatch):
    supplies = {"BAT0/type": "Battery", "BAT0/capacity": "80", "AC/type": "Mains"}
    supplies |= {"mouse/type": "Battery", "mouse/scope": "Device", "mouse/capacity": "5"}
    write(computer / "sys/class/power_supply", supplies)
    for number, (name, value) in enumerate({"acpitz": "30000", "nvme": "40000", "k10temp": "61750"}.items()):
        write(computer / f"sys/class/hwmon/hwmon{number}", {"name": f"{name}\n", "temp1_input": f"{value}\n"})
    write(computer, {"sys/class/net/eth0/device": ""})
    monkeypatch.setattr(system, "time", type("Time", (), {"monotonic": iter([0, 2, 3]).__next__}))
    later = [
        counters("120 0 10 160 10 0 0 0 20 0", lo=(9999, 9999), eth0=(5000, 250), tun0=(3000, 100)),
        counters("120 0 10 160 10 0 0 0 20 0", lo=(9999, 9999)),
    ]
    readings = system.watch_system(lambda timeout_s: write(computer, later.pop(0)))
    assert next(readings) == {"cpu": 30, "memory": 25, "battery": 80, "cpu_temp": 62, "net_in": 2000, "net_out": 100}
    (computer / "sys/class/hwmon/hwmon2/temp1_input").unlink()
    unplugged = next(readings)
    assert (unplugged["cpu"], unplugged["net_in"], type(unplugged["cpu_temp"])) == (0, 0, Absent)


def test_a_value_that_is_absent_gets_one_note_and_may_be_fed_by_hand(computer, monkeypatch, caplog):
    monkeypatch.setattr(system, "INTERVAL_S", 0.01)
    caplog.set_level(logging.INFO, "ledfx")
    with closing(Feeds(["system", "system"], live := LiveInputs())) as feeds:
        feeds.follow()
        live.feed(50, "battery")
        write(computer, {"proc/new": "MemTotal:  8000 kB\nMemAvailable:  2000 kB\n"})
        (computer / "proc/new").replace(computer / "proc/meminfo")
        eventually(lambda: live.fed["memory"] == 75)
    assert (live.fed["battery"], "cpu_temp" in live.fed) == (50, False)
    assert [text.split("`")[1] for text in caplog.messages] == ["battery", "cpu_temp"]


def test_feeds_may_be_repeated(tmp_path):
    write(tmp_path, {"a": "door=open\n", "b": "temp=21\n"})
    with Served(tmp_path / "state", "--feed", tmp_path / "a", "--feed", "system", "--feed", tmp_path / "b") as served:
        values = served.ask("GET", "feed")["values"]
    assert (values["door"], values["temp"]) == ("open", 21)
    assert 0 < values["memory"] <= 100


def test_a_file_called_system_wins_and_a_folder_does_not(tmp_path, monkeypatch):
    write(tmp_path, {"one/system": "cpu=500\n", "two/system/notes": ""})
    for folder, is_the_file in ("one", True), ("two", False):
        monkeypatch.chdir(tmp_path / folder)
        Feeds(["system"], live := LiveInputs()).drain()
        assert (live.fed["cpu"] == 500) == is_the_file


def test_python_follows_a_fifo_and_lets_go_of_it(tmp_path):
    os.mkfifo(fifo := tmp_path / "values")
    with ledfx.open("bar-6", sim=True, feed=[fifo]) as display:
        display.start("meter")
        fifo.write_text("100\n")
        eventually(lambda: display.light().any(axis=1).all())

    def has_no_reader():
        try:
            os.close(os.open(fifo, os.O_WRONLY | os.O_NONBLOCK))
        except OSError:
            return True
        return False

    eventually(has_no_reader)


@pytest.mark.parametrize(("feed", "words"), [("sytem", "cannot read it"), (7, "expected a file, system or desktop")])
def test_a_bad_feed_is_refused(feed, words):
    with pytest.raises(ledfx.InputError, match=words):
        ledfx.open("bar-6", sim=True, feed=feed)
