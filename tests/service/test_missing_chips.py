from tests.service.unpluggable import Plug
from tests.serving import Served, eventually


def test_the_service_starts_with_no_chip_and_lights_it_when_it_comes(tmp_path, monkeypatch):
    plug = Plug(monkeypatch, plugged=False)
    with Served(tmp_path, "solid") as served:
        status = served.ask("GET", "status")
        assert (status["faults"], status["current_ma"]) == ([{"chip": "keys", "output": None, "kind": "absent"}], 0)
        assert any("does not answer" in warning["text"] for warning in status["warnings"])
        plug.push()
        eventually(lambda: not (status := served.ask("GET", "status"))["faults"] and status["current_ma"] > 0)
