"""`playing` and `song`, from the media players that speak MPRIS."""

from typing import Any

from jeepney import DBusAddress

from ledfx.inputs.desktop.bus import DAEMON, PROPERTIES, DBus
from ledfx.inputs.watching import ValueWatcher, Wait

_MPRIS, _PATH = "org.mpris.MediaPlayer2", "/org/mpris/MediaPlayer2"


def watch_media(wait: Wait) -> ValueWatcher:
    with DBus() as bus:
        bus.subscribe(interface=PROPERTIES, path=_PATH, arg0=f"{_MPRIS}.Player")
        bus.subscribe_to_owner(_MPRIS)
        while True:
            names = sorted(name for name in bus.call(DAEMON, "ListNames") or () if name.startswith(f"{_MPRIS}."))
            players = [DBusAddress(_PATH, name, f"{_MPRIS}.Player") for name in names]
            playing = [player for player in players if bus.get(player, "PlaybackStatus") == "Playing"]
            yield {"playing": bool(playing), "song": _song(bus.get(playing[0], "Metadata")) if playing else None}
            bus.receive(wait)


def _song(metadata: Any) -> str | None:
    """The artists and the title. Players are careless with types, so one artist may come without a list."""
    if not isinstance(metadata, dict):
        return None
    fields = {key: variant[1] for key, variant in metadata.items() if isinstance(variant, tuple)}
    artists, title = fields.get("xesam:artist"), fields.get("xesam:title")
    if isinstance(artists, list):
        artists = ", ".join(map(str, artists))
    return " - ".join(" ".join(str(part).split()) for part in (artists, title) if part) or None
