"""The connection to the broker. Paho's thread keeps it up for ever, and hands what happens to the event loop."""

import asyncio
import secrets
import sys
from collections.abc import Callable, Collection
from contextlib import suppress

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from ledfx.errors import log
from ledfx.service.mqtt.settings import PASSWORD_VARIABLE, Broker

_KEEPALIVE_S = 30
_LONGEST_RETRY_S = 15
_GOODBYE_S = 1.0


class BrokerConnection:
    """Use it on the event loop. Its `availability` topic says `online` for as long as it is connected."""

    def __init__(
        self, broker: Broker, availability: str, topics: Collection[str], receive: Callable[[MQTTMessage], None]
    ) -> None:
        self._broker, self._availability, self._receive = broker, availability, receive
        self._topics = list({*topics, availability})
        self._retained: dict[str, bytes] = {}
        self._is_closing = self._has_warned = False
        self._down = asyncio.Event()
        self._down.set()
        # A new, clean session each time, so that the broker keeps no commands for us while we are away.
        client = self._client = Client(CallbackAPIVersion.VERSION2, f"ledfx{secrets.token_hex(8)}", clean_session=True)
        client.will_set(availability, "offline", qos=1, retain=True)
        client.username_pw_set(broker.user, broker.password)
        client.reconnect_delay_set(max_delay=_LONGEST_RETRY_S)
        if broker.tls:
            client.tls_set()
        client.suppress_exceptions = True  # the event loop may have ended

    def open(self) -> None:
        """It does not wait for the broker."""
        client, later = self._client, asyncio.get_running_loop().call_soon_threadsafe

        def hand_over(callback: Callable[..., None], *args: object) -> None:
            later(callback, *args)

        client.on_connect = lambda _client, _data, _flags, reason, _more: hand_over(self._on_answer, reason)
        # Paho passes no error, but calls this while it handles one.
        client.on_connect_fail = lambda *_: hand_over(self._on_lost, f"cannot be reached: {sys.exception()}")
        client.on_disconnect = lambda *_: hand_over(self._on_lost, "ended the connection")
        client.on_subscribe = lambda _client, _data, _id, reasons, _more: hand_over(self._on_subscribed, reasons)
        client.on_message = lambda _client, _data, message: hand_over(self._on_message, message)
        client.connect_async(self._broker.host, self._broker.port, _KEEPALIVE_S)
        client.loop_start()

    async def close(self) -> None:
        """Paho's thread ends by itself. It is not joined, as it may be waiting for a host that does not answer."""
        self._is_closing = True
        self._client.publish(self._availability, "offline", retain=True)  # a goodbye cancels the last will
        self._client.disconnect()
        with suppress(TimeoutError):
            await asyncio.wait_for(self._down.wait(), _GOODBYE_S)

    def retain(self, topic: str, payload: bytes) -> None:
        """Publish it if it has changed, and again on each new connection: the broker may have lost it."""
        if self._retained.get(topic) != payload:
            self._retained[topic] = payload
            if not self._down.is_set():
                self._client.publish(topic, payload, retain=True)

    def _on_answer(self, reason: ReasonCode) -> None:
        if reason.is_failure:
            self._on_lost(f"refuses ledfx: {reason}; check USER@ in --mqtt, and {PASSWORD_VARIABLE}")
        elif self._is_closing:
            self._client.disconnect()
        else:
            if self._has_warned:
                log.info("the MQTT broker at %s is connected", self._broker.host)
            self._has_warned = False
            self._down.clear()
            self._client.subscribe([(topic, 1) for topic in self._topics])
            for topic, payload in (self._retained | {self._availability: b"online"}).items():
                self._client.publish(topic, payload, retain=True)

    def _on_lost(self, why: str) -> None:
        self._down.set()
        if not (self._has_warned or self._is_closing):
            log.warning("the MQTT broker at %s, port %d, %s; trying again", self._broker.host, self._broker.port, why)
        self._has_warned = True

    def _on_subscribed(self, reasons: list[ReasonCode]) -> None:
        for topic, reason in zip(self._topics, reasons, strict=False):
            if reason.is_failure:
                log.warning("the MQTT broker does not let ledfx read %s", topic)

    def _on_message(self, message: MQTTMessage) -> None:
        if self._is_closing:
            return
        if message.topic != self._availability:
            self._receive(message)
        elif message.payload == b"offline" and not message.retain:
            # After a power cut, the broker may notice only now that our earlier connection is dead, and send its will.
            self._client.publish(self._availability, "online", retain=True)
