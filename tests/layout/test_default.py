"""With no layout named: LEDFX_LAYOUT, and then the saved one."""

import json

import pytest
from click.testing import CliRunner

import ledfx
from ledfx.cli import layout_test, mapper, root, run
from ledfx.layout.default import save_default, saved_path
from ledfx.layout.loading import load_layout


@pytest.fixture(autouse=True)
def keep_our_signals(monkeypatch):
    for module in (layout_test, mapper, run):
        monkeypatch.setattr(module, "ignore_signals", lambda: None)


def command(line):
    done = CliRunner().invoke(root.ledfx, line.split(), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.output


def save(name):
    save_default(load_layout(name).to_table())


def pixel_count(layout=None):
    with ledfx.open(layout, sim=True) as display:
        return len(display)


def test_a_named_layout_beats_the_variable_which_beats_the_saved_one(monkeypatch):
    with pytest.raises(ledfx.InputError, match=r"--layout or LEDFX_LAYOUT.*ledfx setup"):
        pixel_count()
    save("ring-12")
    monkeypatch.setenv("LEDFX_LAYOUT", " ")
    assert pixel_count() == 12
    monkeypatch.setenv("LEDFX_LAYOUT", "bar-6")
    assert (pixel_count(), pixel_count("matrix-8x8")) == (6, 64)


def test_a_bad_default_says_where_it_came_from(monkeypatch):
    save("ring-12")
    saved_path().write_text("[")
    with pytest.raises(ledfx.InputError, match=f"the default layout: {saved_path()}"):
        pixel_count()
    monkeypatch.setenv("LEDFX_LAYOUT", "rnig-12")
    with pytest.raises(ledfx.InputError, match="LEDFX_LAYOUT: unknown layout"):
        pixel_count()


def test_saving_loses_nothing(tmp_path):
    own = tmp_path / "own.toml"
    own.write_text("mine")
    saved_path().parent.mkdir(parents=True)
    saved_path().symlink_to(own)
    for name in ("ring-12", "bar-6"):
        save(name)
    with pytest.raises(ledfx.InputError):
        save_default({"pixel": []})
    assert (own.read_text(), pixel_count(), pixel_count(f"{saved_path()}.old")) == ("mine", 6, 12)


@pytest.mark.parametrize("line", ["layout check", "layout show", "layout export", "doctor --sim"])
def test_a_command_reads_the_default_as_if_it_were_named(line):
    save("ring-12")
    assert command(line) == command(f"{line} {'--layout' * line.startswith('doctor')} {saved_path()}")


def test_demo_and_render_use_the_default(tmp_path):
    save("status-light")
    command(f"render rainbow --frames 1 -o {tmp_path}/a.npy")
    assert f"(1, {pixel_count()}, 3)".encode() in (tmp_path / "a.npy").read_bytes()
    assert "fps" in command("demo --frames 1 --fps 0")
    saved_path().write_text("[")
    with pytest.raises(ledfx.InputError, match="the default layout"):
        command("demo --frames 1")


@pytest.mark.parametrize(
    "line",
    [
        "play rainbow --frames 1",
        "bench --frames 2",
        "off",
        "doctor",
        "layout test --step 1ms",
        "layout map -o {folder}/new.toml",
    ],
)
def test_bus_and_address_move_the_default_for_every_command_that_touches_a_chip(line, kernel, tmp_path):
    save("bar-6")
    kernel.fit(load_layout("bar-6", bus=5, address=0x36))
    command(f"{line.format(folder=tmp_path)} --bus 5 --address 0x36")
    assert {(bus, address) for call in kernel.calls for bus, address, _ in call} == {(5, 0x36)}


def test_the_doctor_still_scans_a_bus_that_is_given_alone(kernel):
    save("bar-6")
    kernel.fit(load_layout("ring-12"))
    assert [one["address"] for one in json.loads(command("doctor --bus 1 --json"))["addresses"]] == [0x3C]
