"""The message from which Home Assistant makes a device and its entities."""

import re
import zlib
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

_VERSION = version("ledfx-i2c")


def discovery_topic(base: str) -> str:
    return f"homeassistant/device/{_device_id(base)}/config"


def _device_id(base: str) -> str:
    """It goes with the base, so a new computer can take the place of an old one. The checksum tells a/b from a_b."""
    return f"{re.sub('[^A-Za-z0-9]', '_', base)}_{zlib.crc32(base.encode()):08x}"


def describe_device(base: str, model: str, sources: Sequence[str]) -> dict[str, Any]:
    control = {"command_topic": f"{base}/set", "state_topic": f"{base}/state"}
    sensor = {"platform": "sensor", "state_topic": f"{base}/sensors", "entity_category": "diagnostic"}
    entities: dict[str, dict[str, Any]] = {
        "light": {
            "platform": "light",
            "name": None,  # that of the device
            "schema": "json",
            "supported_color_modes": ["rgb"],
            "brightness": True,  # or Home Assistant would dim the colour in its place
            "effect": True,
            "effect_list": sources,
            "flash": False,
            "transition": False,
            **control,
        },
        "source": {
            "platform": "select",
            "name": "Source",
            "options": sources,
            "value_template": "{{ value_json.effect }}",
            "command_template": '{"effect": {{ value | to_json }}}',
            **control,
        },
        "notify": {"platform": "notify", "name": "Message", "command_topic": f"{base}/notify"},
        "current": {
            "name": "Current",
            "device_class": "current",
            "state_class": "measurement",
            "unit_of_measurement": "mA",
            "value_template": "{{ value_json.current_ma }}",
            **sensor,
        },
        "faults": {
            "name": "Faults",
            "icon": "mdi:alert-circle-outline",
            "state_class": "measurement",
            "value_template": "{{ value_json.faults | length }}",
            "json_attributes_topic": f"{base}/sensors",
            "json_attributes_template": "{{ {'faults': value_json.faults} | to_json }}",
            **sensor,
        },
    }
    device_id, name = _device_id(base), base.rpartition("/")[2]
    return {
        "device": {"identifiers": [device_id], "name": name, "model": model, "sw_version": _VERSION},
        "origin": {"name": "ledfx", "sw_version": _VERSION},
        "availability_topic": f"{base}/availability",
        "qos": 1,
        "components": {key: entity | {"unique_id": f"{device_id}_{key}"} for key, entity in entities.items()},
    }
