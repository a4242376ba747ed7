"""Fed words and fonts by name, through the service."""

import numpy as np
import pytest

from tests.playing import Playing
from tests.serving import Served


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("words")) as served:
        yield served


def test_ctl_and_the_api_feed_words_and_numbers(served):
    def says(text):
        lit = Playing("text", "keyboard-60", text=text, scroll="never").brightness() > 0
        served.shows(lambda light: np.array_equal(light.any(axis=1), lit))

    served.ask("POST", "play", {"source": "readout", "params": {"format": "{a:.0f}", "scroll": "never"}})
    says("-")
    served.ctl("feed", "OK", "--name", "a")
    says("OK")
    served.ctl("feed", "-4.9", "--name", "a")
    says("-5")
    served.ask("POST", "feed", {"value": "HI", "name": "A"})
    says("HI")
    served.ask("POST", "feed", {"value": 7.2, "name": "a"})
    says("7")


@pytest.mark.parametrize(("font", "message"), [("No Such Sans", "unknown font"), ("/usr/share/fonts/a.ttf", "outside")])
def test_a_fonts_name_is_no_way_out_of_the_folder(served, font, message):
    assert message in served.ctl("play", "text", "--set", f"font={font}", status=2).stderr
