"""`serve --mqtt`, against a real mosquitto on loopback."""

import getpass
import json
import os
import shutil
import socket
import subprocess

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from ledfx.errors import InputError
from tests.programs import require
from tests.service.unpluggable import Plug
from tests.serving import Served, ServedProcess, eventually


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


class Mosquitto:
    """A broker, and a client of it that keeps the latest message of each topic."""

    def __init__(self, folder):
        self.folder, self.port, self.process = folder, free_port(), None
        self.url = f"mqtt://127.0.0.1:{self.port}"

    def start(self, more=""):
        program = require(shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin"), "mosquitto")
        config = self.folder / "mosquitto.conf"
        listener = f"listener {self.port} 127.0.0.1\nallow_anonymous true"
        config.write_text(f"per_listener_settings true\nuser {getpass.getuser()}\n{listener}\n{more}\n")
        self.process = subprocess.Popen([program, "-c", config], stderr=subprocess.DEVNULL)
        latest = self.latest = {}
        self.client = Client(CallbackAPIVersion.VERSION2)
        self.client.on_message = lambda _, __, message: latest.update({message.topic: message.payload.decode()})
        eventually(self._connects)
        self.client.subscribe("#")
        self.client.loop_start()

    def _connects(self):
        try:
            return not self.client.connect("127.0.0.1", self.port)
        except ConnectionError:
            return False

    def stop(self):
        if self.process:
            self.client.disconnect()
            self.process.kill()
            self.process.wait()
            self.client.loop_stop()

    def send(self, topic, payload, retain=False):
        text = json.dumps(payload) if isinstance(payload, dict) else payload
        self.client.publish(topic, text, qos=1, retain=retain).wait_for_publish(15)

    def says(self, topic, expected):
        """Wait for these words, or for JSON that has these keys."""
        if isinstance(expected, str):
            eventually(lambda: self.latest.get(topic) == expected)
        else:
            eventually(lambda: expected.items() <= json.loads(self.latest.get(topic, "{}")).items())

    def device(self):
        config = eventually(lambda: [text for topic, text in self.latest.copy().items() if topic.endswith("/config")])
        return json.loads(config[0])

    def serve(self, *flags, base="sign", kind=Served):
        served = kind(self.folder / base, "--mqtt", self.url, "--mqtt-topic", base, *flags, layout="matrix-8x8")
        self.says(f"{base}/availability", "online")
        return served


@pytest.fixture
def idle_broker(tmp_path):
    yield (broker := Mosquitto(tmp_path))
    broker.stop()


@pytest.fixture
def broker(idle_broker):
    idle_broker.start()
    return idle_broker


def status(served):
    return served.ask("GET", "status")


def warns(served, words):
    eventually(lambda: any(words in warning["text"] for warning in status(served)["warnings"]))


def has_values(served, values):
    eventually(lambda: served.ask("GET", "feed")["values"] == values)


def test_the_light_obeys_and_tells_of_changes_from_anywhere(broker):
    with broker.serve() as served:
        broker.says("sign/state", {"state": "ON", "brightness": 255, "effect": "rainbow"})
        broker.send("sign/set", {"state": "ON", "color": {"r": 255, "g": 0, "b": 0}, "transition": 2})
        served.shows([255, 0, 0])
        broker.says("sign/state", {"effect": "solid", "color": {"r": 255, "g": 0, "b": 0}})
        broker.send("sign/set", {"state": "off", "effect": "text", "params": {"text": "Hi"}, "brightness": 51})
        broker.send("sign/set", {"color": {"r": 0, "g": 0, "b": 9}})
        broker.says("sign/state", {"state": "OFF", "effect": "text", "color": {"r": 0, "g": 0, "b": 9}})
        assert (status(served)["brightness"], status(served)["params"]["text"]) == (0.2, "Hi")
        saved = broker.latest["sign/state"]
        served.ask("POST", "play", {"source": "Fire"})
        broker.says("sign/state", {"state": "ON", "effect": "fire", "brightness": 51})
        broker.send("sign/set", saved)
        broker.says("sign/state", saved)
    broker.says("sign/availability", "offline")


def test_discovery_follows_the_files_and_the_sensors_follow_the_board(broker, monkeypatch):
    plug = Plug(monkeypatch)
    with broker.serve("solid") as served:
        entities = broker.device()["components"]
        assert [one["platform"] for one in entities.values()] == ["light", "select", "notify", "sensor", "sensor"]
        assert len({one["unique_id"] for one in entities.values()}) == 5
        (served.files / "hall.toml").write_text('[[item]]\neffect = "fire"\n')
        eventually(lambda: status(served)["current_ma"])
        served.advance(11)
        eventually(lambda: "hall.toml" in broker.device()["components"]["source"]["options"])
        eventually(lambda: json.loads(broker.latest["sign/sensors"])["current_ma"] > 0)
        broker.send(entities["source"]["command_topic"], {"effect": "hall.toml"})
        broker.says(entities["source"]["state_topic"], {"effect": "hall.toml"})
        plug.pull()
        eventually(lambda: "does not answer" in broker.latest["sign/sensors"])


def test_words_queue_and_json_is_the_api_s(broker):
    with broker.serve() as served:
        for message in "The washing is done " * 5, "So is the drying", {"color": "red", "priority": 5, "duration": 60}:
            broker.send("sign/notify", message)
        served.shows([255, 0, 0])
        assert status(served)["notification"]["waiting"] == 2
        assert served.ask("DELETE", "notify")["notification"]["left_s"] > 15


def test_values_are_fed_from_the_base_and_from_other_topics(broker):
    left_out = {"update": {"state": "idle"}, "notes": "x" * 501, "x" * 60: 1}
    broker.send("zigbee/hall", {"temperature": 20.5, "Occupancy": True, **left_out}, retain=True)
    with broker.serve("--mqtt-feed", "hall=zigbee/hall") as served:
        broker.send("sign/feed/Door", "\ufeffwide open\r\n")
        broker.send("sign/feed/n", "-3")
        has_values(served, {"hall_temperature": 20.5, "hall_occupancy": 1, "door": "wide open", "n": -3})
        broker.send("zigbee/hall", "")
        broker.send("sign/feed/door", "")
        has_values(served, {"n": -3})


def test_a_retained_command_is_not_replayed_but_a_new_one_counts(broker):
    broker.send("sign/set", {"state": "OFF"}, retain=True)
    broker.send("sign/notify", "Ding dong", retain=True)
    with broker.serve() as served:
        warns(served, "sign/set: a retained command")
        warns(served, "sign/notify: a retained command")
        assert (status(served)["power"], status(served)["notification"]) == (True, None)
        broker.send("sign/set", {"state": "OFF"}, retain=True)
        broker.says("sign/state", {"state": "OFF"})


def test_a_bad_message_gets_one_warning_and_changes_nothing(broker, tmp_path):
    (outside := tmp_path / "outside.toml").write_text('[[item]]\neffect = "fire"\n')
    cases = [
        ("set", "ON", "not valid JSON"),
        ("set", "[1]", "table"),
        ("set", {"brightness": 256}, "brightness"),
        ("set", {"state": "OFF", "effect": "fyre"}, "fyre"),
        ("set", {"effect": str(outside)}, "is outside the folder"),
        ("notify", {"source": str(outside)}, "is outside the folder"),
        ("notify", '{"text": "a"', "not valid JSON"),
        ("notify", "x" * 20_000, "larger than the limit of 16,384 bytes"),
        ("feed/a", "x" * 501, "up to 500 characters"),
    ]
    with broker.serve() as served:
        for count, (topic, message, words) in enumerate(cases, 1):
            for _ in range(2):
                broker.send(f"sign/{topic}", message)
            warning = eventually(lambda count=count: status(served)["warnings"][count - 1 :])[0]["text"]
            assert warning.startswith(f"MQTT sign/{topic}: ")
            assert words in warning
        broker.send("sign/set", {"brightness": 9})
        broker.says("sign/state", {"brightness": 9, "state": "ON", "effect": "rainbow"})
        assert (len(status(served)["warnings"]), status(served)["notification"]) == (len(cases), None)


def test_a_group_drives_several_signs(broker):
    with broker.serve("--mqtt-group", "all/", base="a") as a, broker.serve("--mqtt-group", "all", base="b") as b:
        broker.send("all/set", {"effect": "fire"})
        broker.send("all/feed/temp", "3")
        broker.send("a/set", {"state": "TOGGLE"})
        broker.says("a/state", {"effect": "fire", "state": "OFF"})
        broker.says("b/state", {"effect": "fire", "state": "ON"})
        for served in a, b:
            has_values(served, {"temp": 3})
        assert "all/state" not in broker.latest


def test_it_waits_for_the_broker_and_tells_a_new_one_everything(idle_broker, tmp_path):
    broker = idle_broker
    with Served(tmp_path / "folder", "--mqtt", broker.url) as served:
        base = f"ledfx/{socket.gethostname().partition('.')[0]}"
        warns(served, "Connection refused")
        broker.start()
        broker.says(f"{base}/availability", "online")
        broker.stop()
        served.ask("PATCH", "status", {"power": False})
        broker.start()
        broker.says(f"{base}/state", {"state": "OFF"})
        assert broker.device()["availability_topic"] == f"{base}/availability"
        broker.says(f"{base}/availability", "online")
        broker.send(f"{base}/availability", "offline", retain=True)  # the late will of an earlier connection
        broker.send(f"{base}/set", {"state": "ON"})
        broker.says(f"{base}/state", {"state": "ON"})
        broker.says(f"{base}/availability", "online")


def test_the_last_will_tells_of_a_crash(broker):
    broker.serve(kind=ServedProcess).kill()
    broker.says("sign/availability", "offline")


def test_tls_and_the_password_are_checked(idle_broker, tmp_path, monkeypatch):
    key, certificate, passwords, port = tmp_path / "key", tmp_path / "certificate", tmp_path / "passwords", free_port()
    openssl, passwd = (require(shutil.which(name), name) for name in ("openssl", "mosquitto_passwd"))
    request = "req -x509 -newkey ed25519 -nodes -subj /CN=broker -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([openssl, *request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    subprocess.run([passwd, "-b", "-c", passwords, "me@home", "sesame"], check=True)
    idle_broker.start(f"listener {port} 127.0.0.1\ncertfile {certificate}\nkeyfile {key}\npassword_file {passwords}")
    idle_broker.url = f"mqtts://me%40home@127.0.0.1:{port}"
    monkeypatch.setenv("LEDFX_MQTT_PASSWORD", "wrong")
    with Served(tmp_path / "folder", "--mqtt", idle_broker.url) as served:
        warns(served, "certificate verify failed")
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    with Served(tmp_path / "folder", "--mqtt", idle_broker.url) as served:
        warns(served, "Not authorized")
    assert idle_broker.latest == {}
    monkeypatch.setenv("LEDFX_MQTT_PASSWORD", "sesame")
    assert "MQTT" not in idle_broker.serve().stop()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--mqtt 127.0.0.1", "expected mqtt://HOST"),
        ("--mqtt mqtt://127.0.0.1:99999", "expected mqtt://HOST"),
        ("--mqtt mqtt://me:sesame@127.0.0.1:{port}", "put the password in LEDFX_MQTT_PASSWORD"),
        ("--mqtt-group all", "need a broker"),
        ("--mqtt mqtt://127.0.0.1:{port} --mqtt-topic signs/#", "--mqtt-topic: .* without"),
        ("--mqtt mqtt://127.0.0.1:{port} --mqtt-feed garden", "NAME=TOPIC"),
        ("--mqtt mqtt://127.0.0.1:{port} --mqtt-feed a=x --mqtt-feed A=y", "two topics"),
    ],
)
def test_wrong_flags_are_refused(tmp_path, flags, words):
    with pytest.raises(InputError, match=words) as caught:
        Served(tmp_path, *flags.format(port=free_port()).split())
    assert "sesame" not in str(caught.value)
