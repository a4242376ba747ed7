"""The `--mqtt` flags, checked."""

import os
import re
import socket
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

from ledfx.errors import InputError, at, shorten
from ledfx.model.source import fed_name

PASSWORD_VARIABLE = "LEDFX_MQTT_PASSWORD"

_PORTS = {"mqtt": 1883, "mqtts": 8883}
_TOPIC = re.compile(r"[^+#\x00-\x1f\x7f-\x9f\ud800-\udfff]{1,200}")


@dataclass(frozen=True, kw_only=True)
class Broker:
    host: str
    port: int
    tls: bool
    user: str | None
    password: str | None = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class MqttSettings:
    broker: Broker
    base: str
    groups: Sequence[str]
    """More bases, which are obeyed and never published under."""
    feeds: Mapping[str, str]
    """The topic that each of these names is fed from."""


def read_settings(
    url: str | None, base: str | None, groups: Sequence[str], feeds: Sequence[str]
) -> MqttSettings | None:
    if url is None:
        if base is not None or groups or feeds:
            raise InputError("--mqtt-topic, --mqtt-group and --mqtt-feed need a broker; add --mqtt mqtt://HOST")
        return None
    with at("--mqtt"):
        broker = _read_broker(url)
    with at("--mqtt-topic"):
        base = _checked_topic(f"ledfx/{socket.gethostname().partition('.')[0]}" if base is None else base.rstrip("/"))
    with at("--mqtt-group"):
        groups = [_checked_topic(group.rstrip("/")) for group in groups]
    with at("--mqtt-feed"):
        return MqttSettings(broker=broker, base=base, groups=groups, feeds=_read_feeds(feeds))


def _read_broker(url: str) -> Broker:
    """No error repeats the URL, which may hold a password."""
    wrong = InputError("expected mqtt://HOST or mqtts://HOST, perhaps with USER@ before the host and :PORT after it")
    try:
        parts = urlsplit(url)
        host, port = (parts.hostname or "").encode("idna").decode(), parts.port
    except ValueError:
        raise wrong from None
    if parts.password is not None:
        raise InputError(f"every user of this machine can read a command line; put the password in {PASSWORD_VARIABLE}")
    if parts.scheme not in _PORTS or not host or port == 0 or parts.path.strip("/") or parts.query or parts.fragment:
        raise wrong
    user, password = unquote(parts.username or "") or None, os.environ.get(PASSWORD_VARIABLE) or None
    if password and not user:
        raise InputError(f"{PASSWORD_VARIABLE} needs a user's name, as in {parts.scheme}://USER@HOST")
    return Broker(
        host=host, port=port or _PORTS[parts.scheme], tls=parts.scheme == "mqtts", user=user, password=password
    )


def _checked_topic(topic: str) -> str:
    if not _TOPIC.fullmatch(topic):
        raise InputError(f"expected a topic of 1 to 200 characters, without + or #, not {shorten(topic)}")
    return topic


def _read_feeds(feeds: Sequence[str]) -> dict[str, str]:
    topics: dict[str, str] = {}
    for feed in feeds:
        name, equals, topic = feed.partition("=")
        if not equals:
            raise InputError(f"expected NAME=TOPIC, such as temp=garden/temperature, not {shorten(feed)}")
        if (name := fed_name(name.strip())) in topics:
            raise InputError(f"{name} is given two topics; keep one")
        topics[name] = _checked_topic(topic.strip())
    return topics
