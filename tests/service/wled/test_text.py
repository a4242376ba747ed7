import json

from tests.serving import Served


def test_a_segments_name_is_what_the_text_effect_says(tmp_path):
    def send(**segment):
        return json.loads(served.request("POST", "/json/state", {"seg": segment, "v": True}).body)["seg"][0]

    def said():
        return served.ask("GET", "status")["params"].get("text")

    with Served(tmp_path, "--wled", layout="matrix-8x8") as served:
        text = json.loads(served.request("GET", "/json/eff").body).index("text")
        assert send(fx=text, n="Doorbell")["n"] == said() == "Doorbell"
        assert send(n="Post")["n"] == said() == "Post"
        assert send(n=5, sx=200)["n"] == said() == "Post"
        assert send(fx=0, n="Later")["fx"] == 0
        assert send(fx=text)["n"] == said() == "Later"
        assert "n" not in send(n="")
        assert said() is None
