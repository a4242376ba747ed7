"""`ledfx setup --systemd`."""

import getpass
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner

import ledfx
from ledfx.cli import root, unit
from ledfx.layout.default import save_default, saved_path
from ledfx.layout.loading import load_layout
from ledfx.tools.setup.units import isolated_unit


def printed_unit(*args):
    done = CliRunner().invoke(root.ledfx, ["setup", "--systemd", *args], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def keys_of(text):
    return dict(re.findall(r"^(\w+)=(.*)", text, re.MULTILINE))


def test_the_example_is_what_an_install_in_opt_gets():
    command = ["/opt/ledfx/bin/ledfx", "serve", "--layout", "/etc/ledfx-i2c/layout.toml"]
    example = Path(__file__).parents[3] / "examples/ledfx.service"
    assert example.read_text() == isolated_unit(command, Path("/etc"), ["i2c"])


def test_the_command_of_a_unit_plays_the_saved_layout(tmp_path):
    save_default(load_layout("ring-12").to_table())
    keys = keys_of(printed_unit("user", "--", "rainbow", "--sim", "--port", "0"))
    assert keys["WantedBy"] == "default.target"
    command = shlex.split(keys["ExecStart"])
    assert command[-2:] == ["--layout", str(saved_path())]
    with subprocess.Popen(command, cwd="/", stdout=subprocess.PIPE, stdin=subprocess.DEVNULL, text=True) as service:
        first = service.stdout.readline()
        service.terminate()
    assert first.startswith("Serving on")


def test_a_system_unit_is_isolated_only_if_it_needs_nothing_from_a_home(monkeypatch):
    keys = keys_of(printed_unit("system", "--layout", "ring-12"))
    assert (keys["User"], "ProtectHome" in keys) == (getpass.getuser(), False)
    monkeypatch.setattr(unit, "_is_private", lambda path: False)
    keys = keys_of(printed_unit("system", "--layout", "ring-12", "--", "--keys", "acme"))
    assert (keys["DynamicUser"], keys["SupplementaryGroups"]) == ("yes", "i2c input")


@pytest.mark.parametrize("scope", ["user", "system"])
def test_odd_paths_and_words_reach_the_service_as_typed(scope, tmp_path, monkeypatch):
    folder = tmp_path / "100% my shows"
    folder.mkdir()
    (folder / "look.toml").touch()
    monkeypatch.chdir(folder)
    text = printed_unit(scope, "-l", "ring-12", "--", "look.toml", "--hotkey", 'Pause=notify "5% \\ $HOME"')
    assert keys_of(text)["WorkingDirectory"] == f"{tmp_path}/100%% my shows"
    assert r'look.toml --hotkey "Pause=notify \"5%% \\ $$HOME\""' in text
    if shutil.which("systemd-analyze"):
        (tmp_path / "ledfx.service").write_text(text)
        done = subprocess.run(["systemd-analyze", "verify", tmp_path / "ledfx.service"], capture_output=True, text=True)
        assert "ledfx.service" not in done.stdout + done.stderr


def test_no_unit_is_printed_that_could_not_start():
    with pytest.raises(ledfx.InputError, match="no layout is named"):
        printed_unit("user")
    with pytest.raises(ledfx.InputError, match="cannot hold"):
        printed_unit("user", "-l", "ring-12", "--", "fire\nExecStartPre=x")
    done = CliRunner().invoke(root.ledfx, ["setup", "--systemd", "user", "--", "--nonsense"])
    assert (done.exit_code, done.stdout) == (2, "")
