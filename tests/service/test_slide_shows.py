"""A slide show of the library's own folder uses every picture in it."""

from PIL import Image

from tests.serving import Served, eventually

SLIDES = {"media": "."}
BLUE = {"effect": "solid", "params": {"color": "blue"}}


def add_picture(served, name):
    Image.new("RGB", (8, 8), "red").save(served.files / name)


def test_the_rest_of_a_playlist_goes_on_without_its_last_slide(tmp_path):
    with Served(tmp_path, layout="matrix-8x8") as served:
        add_picture(served, "red.png")
        served.ask("PUT", "shows/mix.toml", {"show": {"loop": True, "item": [SLIDES, BLUE]}})
        served.ask("POST", "play", {"source": "mix.toml"})
        assert served.ask("GET", "files/red.png/users") == {
            "shows": ["mix.toml"],
            "schedules": [],
            "playing": True,
            "emptied": [],
        }
        assert served.ask("GET", "files/mix.toml/users")["shows"] == []
        served.ask("DELETE", "files/red.png")
        status = served.ask("GET", "status")
        assert [item["index"] for item in status["items"]] == [1]
        assert "slide show has no pictures" in status["notes"][0]
    with Served(tmp_path, layout="matrix-8x8") as served:
        assert served.ask("GET", "status")["source"] == "mix.toml"
        served.shows(lambda light: light[:, 2].all() and not light[:, :2].any())
        add_picture(served, "back.png")
        eventually(lambda: len(served.ask("GET", "status")["items"]) == 2)


def test_rainbow_takes_over_when_the_slides_were_all_that_played(tmp_path):
    with Served(tmp_path, layout="matrix-8x8") as served:
        served.files.mkdir(exist_ok=True)
        (served.files / "slides.toml").write_text('[[item]]\nmedia = "./"\n')
        for source in "slides.toml", ".":
            add_picture(served, "1.png")
            add_picture(served, "2.png")
            served.ask("POST", "play", {"source": source})
            served.ask("DELETE", "files/1.png")
            assert served.ask("GET", "status")["source"] == source
            assert served.ask("GET", "files/2.png/users")["playing"]
            served.ask("DELETE", "files/2.png")
            assert served.ask("GET", "status")["source"] == "rainbow"
            failure = served.ask("POST", "play", {"source": source}, status=400)
            assert failure["code"] == "file_not_found"
            assert "no pictures" in failure["error"]
