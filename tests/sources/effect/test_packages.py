"""Effects, palettes and layouts from installed packages."""

import shutil
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import ledfx
from ledfx.cli.root import ledfx as command
from ledfx.parsing.files import config_folder
from ledfx.service.boards.offers import describe_bundled
from ledfx.service.wled.state import WledState
from ledfx.sources.effect.catalog import Catalog, StillImporting, waiting_briefly
from tests.serving import Served

POND = Path(__file__).parents[3] / "examples/ledfx-pond/ledfx_pond"


def source(*names):
    return "import ledfx\n" + "".join(f'@ledfx.effect\ndef {name}():\n    "Theirs."\n' for name in names)


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Leaves the files that pip would, on Python's path."""
    (site := tmp_path / "site").mkdir()
    monkeypatch.syspath_prepend(site)

    def install(name, module, files):
        files[f"{name}-1.dist-info/METADATA"] = f"Name: {name}\nVersion: 1\n"
        files.setdefault(f"{name}-1.dist-info/entry_points.txt", f"[ledfx.effects]\nany = {module}\n")
        for path, text in files.items():
            (site / path).parent.mkdir(parents=True, exist_ok=True)
            (site / path).write_text(text)

    shutil.copytree(POND, site / "ledfx_pond")
    install("ledfx-pond", "ledfx_pond", {})
    describe_bundled.cache_clear()
    yield install
    describe_bundled.cache_clear()
    for name, module in list(sys.modules.items()):
        if str(site) in str(getattr(module, "__file__", "")):
            del sys.modules[name]


def printed(*args):
    return CliRunner().invoke(command, args, catch_exceptions=False).output


def test_the_example_plays_with_its_own_palette_on_its_own_layout(install):
    with ledfx.open("pond-lamp", sim=True) as display:
        for name in ("koi", "shallows"):
            display.play(name, frames=1, start=1)
            assert np.ptp(display.light()) > 0.3
        display.play("gradient_left_right", frames=1, params={"palette": "Koi"})
        assert display.light()[0].argmax() == 0
    assert "Fish wander about a pond. (from ledfx-pond)" in printed("effects")
    assert "koi (from ledfx-pond)" in " ".join(printed("effects", "fire").split())
    assert "IS31FL3733A (from ledfx-pond)" in printed("layout", "list")


def test_a_package_takes_no_name_that_is_the_users_or_ours(install, tmp_path, monkeypatch):
    files = {"theirs/__init__.py": "", "theirs/deep/more.py": source("fire", "mine", "alias", "fresh")}
    files |= {f"theirs/palettes/{name}.palette": "blue" for name in ("fire", "red", "dusty")}
    install("theirs", "theirs", files | {"theirs/layouts/bar-6.toml": "junk"})
    (folder := config_folder() / "effects").mkdir(parents=True)
    (folder / "own.py").write_text(source("mine") + "f = lambda: 0\nf.__name__ = 'alias'\nf = ledfx.effect(f)")
    catalog = Catalog()
    for find in (catalog.get, catalog.all().get):
        assert [find(name).package for name in ("fire", "mine", "alias", "fresh")] == [None, None, None, "theirs"]
    assert [ledfx.Palette(name)(1).argmax() for name in ("fire", "red", "dusty")] == [0, 0, 2]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "dusty.palette").write_text("lime")
    with ledfx.open("bar-6", sim=True) as display:
        display.play("gradient_left_right", frames=1, params={"palette": "dusty"})
        assert display.light()[0].argmax() == 1


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"bad/__init__.py": "import absent", "bad/a.py": source("koi"), "bad/b.py": ""}, "No module named 'absent'"),
        ({"bad.py": "raise SystemExit(3)"}, "bad.py:1: SystemExit"),
        ({}, "names bad, which is not installed"),
        ({"bad-1.dist-info/entry_points.txt": "[ledfx.effects]\nany = __main__.x"}, "which is not installed"),
        ({"bad-1.dist-info/entry_points.txt": "[ledfx.effects]\njunk"}, "entry points cannot be read"),
    ],
)
def test_a_broken_package_gives_one_warning_and_stops_nothing(install, caplog, files, cause):
    install("bad", "bad", files)
    catalog = Catalog()
    assert catalog.get("koi").package == "ledfx-pond"
    assert {"koi", "fire"} <= catalog.all().keys() & catalog.all().keys()
    [warning] = caplog.messages
    assert warning.startswith("the package bad is left out: ")
    assert cause in warning


def test_a_package_s_tests_and_scripts_are_not_imported_nor_its_broken_palettes_offered(install, caplog):
    files = {"kit/__init__.py": "", "kit/glow.py": source("fresh"), "kit/tests/test_glow.py": "import absent"}
    install("kit", "kit", files | {"kit/script.py": "raise SystemExit", "kit/palettes/torn.palette": "junk"})
    assert Catalog().get("fresh").package == "kit"
    assert not caplog.text
    assert "torn (from" not in " ".join(printed("effects", "fire").split())


def test_a_package_that_is_slow_to_import_is_worth_asking_for_again(install, monkeypatch, caplog):
    install("slow", "slow", {"slow.py": "import sys\nsys.may_go_on.wait()\n" + source("fresh")})
    monkeypatch.setattr(sys, "may_go_on", threading.Event(), raising=False)
    monkeypatch.setattr("ledfx.sources.effect.catalog._BRIEF_S", 0.01)
    catalog = Catalog()
    with waiting_briefly():
        with pytest.raises(StillImporting):
            catalog.get("fresh")
        assert "fresh" not in catalog.all()
    assert "left out" not in caplog.text
    sys.may_go_on.set()
    assert catalog.get("fresh").package == "slow"


def test_our_own_names_never_look_for_packages(monkeypatch):
    monkeypatch.setattr("ledfx.parsing.packages._packages_on", lambda _: pytest.fail("it read the entry points"))
    with ledfx.open("bar-6", sim=True) as display:
        for palette in ("ocean", "red, blue"):
            display.play("plasma", frames=1, params={"palette": palette})
        assert display.light().any()


def test_the_service_offers_them_and_wleds_numbers_stay(install, tmp_path):
    with Served(tmp_path / "service", layout=None) as served:
        catalog = served.ask("GET", "catalog")
        assert [effect["name"] for effect in catalog["effects"] if "package" in effect] == ["koi", "shallows"]
        assert catalog["palettes"][-1]["name"] == "koi"
        assert served.ask("GET", "board/choices")["layouts"][-1]["layout"] == "pond-lamp"
        served.ask("PUT", "board", {"layout": "pond-lamp"})
        served.ask("POST", "play", {"source": "koi", "params": {"palette": "koi"}})
        served.shows(lambda light: len(light) == 60 and light.any())
        assert list(WledState(served.controller)._find_effects())[-3:-1] == ["koi", "shallows"]
