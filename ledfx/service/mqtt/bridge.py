"""Turns messages into the controller's commands, and its state into retained messages."""

import asyncio
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import Any

import msgspec
from paho.mqtt.client import MQTTMessage

from ledfx.errors import Error, InputError, log, printable
from ledfx.model.source import MAX_FED_LENGTH, MAX_FED_NAME_LENGTH, Fed
from ledfx.parsing.files import decode_text
from ledfx.parsing.tables import convert
from ledfx.service.control.commands import FeedValue, Notify
from ledfx.service.control.controller import Controller
from ledfx.service.mqtt.connection import BrokerConnection
from ledfx.service.mqtt.discovery import describe_device, discovery_topic
from ledfx.service.mqtt.light import SetLight, light_state, set_light
from ledfx.service.mqtt.settings import MqttSettings

MAX_MESSAGE_BYTES = 16_384
MAX_WAITING_COMMANDS = 64
MAX_WARNINGS_A_MINUTE = 20

_TICK_S = 0.5
_SLOW_TICK_S = 10.0  # for the list of sources, and for the current, which changes with every frame


class MqttBridge:
    def __init__(self, controller: Controller, settings: MqttSettings) -> None:
        self._controller, self._settings = controller, settings
        self._bases = {settings.base, *settings.groups}
        topics = [f"{base}/{ending}" for base in self._bases for ending in ("set", "notify", "feed/+")]
        self._connection = BrokerConnection(
            settings.broker, f"{settings.base}/availability", [*topics, *settings.feeds.values()], self._receive
        )
        self._commands: asyncio.Queue[tuple[str, SetLight | Notify]] = asyncio.Queue(MAX_WAITING_COMMANDS)
        self._fields: dict[str, set[str]] = {}
        """For each name that was given a JSON object, the names that came from it."""
        self._sources: list[str] = []
        self._current_ma, self._slow_tick_at = 0, 0.0
        self._listed_for: str | None = None
        self._warned_at: dict[str, float] = {}

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        self._connection.open()
        tasks = [asyncio.create_task(work) for work in (self._obey(), self._keep_publishing())]
        try:
            yield
        finally:
            for task in tasks:
                task.cancel()
            await self._connection.close()

    # What comes in

    def _receive(self, message: MQTTMessage) -> None:
        """A value is fed at once. Commands take turns, as one may have a file to open."""
        topic = message.topic
        parent, _, last = topic.rpartition("/")
        with self._warning_on_failure(topic):
            if len(message.payload) > MAX_MESSAGE_BYTES:
                raise InputError(f"the message is larger than the limit of {MAX_MESSAGE_BYTES:,} bytes")
            text = decode_text(bytes(message.payload)).lstrip("\ufeff").strip()
            for name in (name for name, its_topic in self._settings.feeds.items() if its_topic == topic):
                self._feed(name, text)
            if parent.endswith("/feed") and parent.removesuffix("/feed") in self._bases:
                self._feed(last.casefold(), text)
            elif parent in self._bases and last in ("set", "notify") and text:  # an empty one clears a retained one
                if message.retain:
                    raise InputError("a retained command is old, so it is ignored; publish commands without retain")
                if self._commands.full():
                    raise InputError(f"more than the limit of {MAX_WAITING_COMMANDS} commands are waiting")
                command = convert(_decode_json(text), SetLight) if last == "set" else _read_notification(text)
                self._commands.put_nowait((topic, command))

    def _feed(self, name: str, text: str) -> None:
        """An object, as sensors send, feeds each of its plain fields as NAME_FIELD. An empty message removes them."""
        value: Any = text or None
        with suppress(InputError):
            value = _decode_json(text)
        values: dict[str, Fed | None]
        if isinstance(value, dict):
            values = {f"{name}_{key}": one for key, one in value.items() if _can_be_fed(f"{name}_{key}", one)}
        elif value is None:
            values = dict.fromkeys([name, *self._fields.pop(name, ())])
        else:
            values = {name: value if isinstance(value, str | bool) else text}  # so that 1.50 keeps its 0
        self._controller.feed(FeedValue(values=values))
        if fields := {field for field, one in values.items() if field != name and one is not None}:
            self._fields.setdefault(name, set()).update(fields)

    async def _obey(self) -> None:
        while True:
            topic, command = await self._commands.get()
            with self._warning_on_failure(topic):
                if isinstance(command, Notify):
                    await self._controller.notify(command)
                else:
                    await set_light(self._controller, command)
                    await self._publish()

    @contextmanager
    def _warning_on_failure(self, topic: str) -> Iterator[None]:
        """A sensor may repeat its mistake each second, so a warning is not repeated for a minute."""
        try:
            yield
        except Exception as error:
            reason = str(error) if isinstance(error, Error) else f"{type(error).__name__}: {error}"
            warning, now_s = printable(f"MQTT {topic[:300]}: {reason}"), time.monotonic()
            self._warned_at = {text: at_s for text, at_s in self._warned_at.items() if now_s - at_s < 60}
            if warning not in self._warned_at and len(self._warned_at) < MAX_WARNINGS_A_MINUTE:
                self._warned_at[warning] = now_s
                log.warning("%s", warning)

    # What goes out

    async def _keep_publishing(self) -> None:
        while True:
            with self._warning_on_failure(self._settings.base):
                await self._publish()
            await asyncio.sleep(_TICK_S)

    async def _publish(self) -> None:
        controller, base = self._controller, self._settings.base
        status, now_s = controller.status(), controller.runtime.clock.now()
        if now_s >= self._slow_tick_at or status.source != self._listed_for:
            self._slow_tick_at, self._listed_for = now_s + _SLOW_TICK_S, status.source
            self._current_ma = round(status.current_ma)
            self._sources = await asyncio.to_thread(self._list_sources)
            self._retain(discovery_topic(base), describe_device(base, controller.runtime.layout.name, self._sources))
        faults = [f"{fault.chip} does not answer" for fault in status.faults] + ([status.error] if status.error else [])
        self._retain(f"{base}/state", light_state(controller.state, self._sources))
        self._retain(f"{base}/sensors", {"current_ma": self._current_ma, "faults": faults})

    def _list_sources(self) -> list[str]:
        files: list[str] = []
        with suppress(OSError):  # the lights work without the folder
            files = [file["name"] for file in self._controller.library.listing() if file["kind"] in ("show", "media")]
        return [*files, *sorted(self._controller.opener.effects())]

    def _retain(self, topic: str, document: object) -> None:
        self._connection.retain(topic, msgspec.json.encode(document))


def _can_be_fed(name: str, field: object) -> bool:
    """The user cannot change what a device sends, so one long field must not keep the others out."""
    is_plain = len(field) <= MAX_FED_LENGTH if isinstance(field, str) else not isinstance(field, dict | list)
    return is_plain and len(name) <= MAX_FED_NAME_LENGTH


def _decode_json(text: str) -> Any:
    try:
        return msgspec.json.decode(text)
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}") from None


def _read_notification(text: str) -> Notify:
    return convert(_decode_json(text), Notify) if text.startswith("{") else Notify(text=text, loops=1, queue=True)
