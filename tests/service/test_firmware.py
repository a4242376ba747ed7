"""Baking what plays into a download."""

import asyncio
import io
import json
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import unquote

import pytest

from ledfx.service import firmware
from tests.command import call_ledfx
from tests.serving import Served

BOARD = "adafruit-rgb-13x9"


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("firmware"), "solid", "--gamma", "2", layout=BOARD) as served:
        yield served


def test_the_zip_has_what_the_command_writes(served, tmp_path):
    show = '[[item]]\neffect = "plasma"\nduration = "200ms"\n'
    served.ask("PUT", "files/Feu%20d'%C3%A9t%C3%A9.toml", show)
    served.ask("POST", "play", {"source": "Feu d'été.toml"})
    served.ask("PATCH", "status", {"brightness": 0.5})
    response = served.request("POST", "/api/bake", {"platform": "arduino"})
    assert response.headers["Content-Disposition"] == 'attachment; filename="Feu_d_t.zip"'
    folder, flags = tmp_path / "Feu_d_t", ["--layout", BOARD, "--for", "arduino", "--gamma", 2, "--brightness", 0.5]
    printed = call_ledfx("bake", served.files / "Feu d'été.toml", *flags, "-o", folder)
    zipped = {path.name: path.read_bytes() for path in zipfile.Path(io.BytesIO(response.body), "Feu_d_t/").iterdir()}
    assert zipped.pop("ledfx_report.txt").decode().strip() == unquote(response.headers["Ledfx-Report"]) in printed
    assert zipped == {path.name: path.read_bytes() for path in folder.iterdir()}


def test_what_cannot_be_baked_is_refused_by_its_code(served):
    assert served.ask("POST", "bake", {"platform": "basic"}, status=400)["path"] == ["platform"]
    served.ask("POST", "play", {"show": {"item": [{"layer": [{"effect": "fire", "when": {"door": "open"}}]}]}})
    failure = served.ask("POST", "bake", {}, status=400)
    assert (failure["code"], "'door'" in failure["error"]) == ("needs_host", True)


def test_one_show_is_baked_at_a_time_and_not_for_ever(served, monkeypatch):
    served.ask("POST", "play", {"source": "plasma"})
    monkeypatch.setattr(firmware, "TIMEOUT_S", 0.001)
    answered, bake_in_process = threading.Event(), firmware.bake_in_process

    async def bake_after_the_refusal(job):
        await asyncio.to_thread(answered.wait, 60)
        return await bake_in_process(job)

    def ask(_):
        response = served.request("POST", "/api/bake", {})
        answered.set()
        return response.status, json.loads(response.body)["code"]

    monkeypatch.setattr(firmware, "bake_in_process", bake_after_the_refusal)
    with ThreadPoolExecutor() as pool:
        assert sorted(pool.map(ask, range(2))) == [(409, "busy"), (413, "too_large")]
