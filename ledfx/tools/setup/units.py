"""The systemd unit of `ledfx serve`. examples/ledfx.service is what this gives for an install in /opt/ledfx."""

import re
from collections.abc import Sequence
from pathlib import Path

from ledfx.errors import InputError, shorten

_STATE_FOLDER = "/var/lib/ledfx-i2c"

_UNIT = """\
# A systemd unit for `ledfx serve`, from `ledfx setup --systemd`. Save it as {place}/ledfx.service,
# and then run: {systemctl} daemon-reload && {systemctl} enable --now ledfx

[Unit]
Description=ledfx LED service
{after}
[Service]
# It says when it is ready, and then that it still makes frames. If it falls silent, it is restarted.
Type=notify
WatchdogSec=30
ExecStart={command}
# So that your own effects are found in ledfx-i2c/effects under this folder.
Environment={config_home}
{identity}# A USB adapter or the chips' supply may come late. Status 2 is bad input, which a restart cannot cure.
Restart=on-failure
RestartSec=5
RestartPreventExitStatus=2
TimeoutStopSec=15

[Install]
WantedBy={target}
"""
_AT_LOGIN = {
    "place": "~/.config/systemd/user",
    "systemctl": "systemctl --user",
    "after": "",
    "target": "default.target",
}
# sway and some others never start graphical-session.target, so the login starts the service too.
_WITH_THE_DESKTOP = _AT_LOGIN | {
    "after": "After=graphical-session.target\nPartOf=graphical-session.target\n",
    "target": "graphical-session.target default.target",
}
_AT_BOOT = {
    "place": "/etc/systemd/system",
    "systemctl": "sudo systemctl",
    "after": "After=network.target\n",
    "target": "multi-user.target",
}


def user_unit(command: Sequence[str], config_home: Path, folder: Path | None = None, desktop: bool = False) -> str:
    """It starts at login, in `folder`. With `desktop` it also starts and ends with each graphical session."""
    return _unit(command, config_home, _starting_in(folder), _WITH_THE_DESKTOP if desktop else _AT_LOGIN)


def system_unit(command: Sequence[str], config_home: Path, user: str, folder: Path | None = None) -> str:
    """It starts at boot, as this user and with that user's groups."""
    return _unit(command, config_home, [f"User={user}", *_starting_in(folder)], _AT_BOOT)


def isolated_unit(command: Sequence[str], config_home: Path, groups: Sequence[str], folder: Path | None = None) -> str:
    """It starts at boot as a user of its own, who cannot see any home folder."""
    identity = [
        *_starting_in(folder),
        "DynamicUser=yes",
        "StateDirectory=ledfx-i2c",
        "StateDirectoryMode=0700",
        "# It needs i2c for chips, input for --keys, audio for --sound, and gpio for a layout with pins.",
        f"SupplementaryGroups={' '.join(groups)}",
        "ProtectHome=yes",
        "CapabilityBoundingSet=",
    ]
    return _unit([*command, "--folder", _STATE_FOLDER], config_home, identity, _AT_BOOT)


def _unit(command: Sequence[str], config_home: Path, identity: list[str], scope: dict[str, str]) -> str:
    program, *arguments = command
    return _UNIT.format(
        command=" ".join([_word(program), *(_word(word.replace("$", "$$")) for word in arguments)]),
        config_home=_word(f"XDG_CONFIG_HOME={config_home}"),
        identity="".join(f"{line}\n" for line in identity),
        **scope,
    )


def _starting_in(folder: Path | None) -> list[str]:
    return [] if folder is None else [f"WorkingDirectory={_literal(str(folder))}"]


def _word(text: str) -> str:
    """Quoted by the rules of systemd.syntax(7), which are not a shell's."""
    if re.fullmatch(r"[\w@+=:,./-]+", text):
        return text
    return '"' + re.sub(r'["\\]', r"\\\g<0>", _literal(text)) + '"'


def _literal(text: str) -> str:
    if not text.isprintable():
        raise InputError(f"{shorten(text)} has a character that a unit cannot hold")
    return text.replace("%", "%%")
