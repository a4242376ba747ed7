"""The manual says what the product does."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import msgspec
import pytest

import ledfx
from docs import generate
from ledfx.layout import generators, schema
from ledfx.layout.loading import build_layout, bundled_layouts
from ledfx.parsing.tables import parse_toml
from tests.command import run_ledfx

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])


def page(name):
    (path,) = [path for path in PAGES if path.stem == name]
    return path.read_text()


def examples(language, *names):
    return [code for name in names for code in re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)]


def anchors(path):
    titles = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", path.read_text()):
        target = path.parent / name if name else path
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_site_builds_with_no_broken_link_and_can_be_searched(tmp_path):
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "--site-dir", tmp_path], cwd=ROOT, check=True)
    index = json.loads((tmp_path / "search/search_index.json").read_text())
    assert "Home Assistant" in {entry["title"] for entry in index["docs"]}


def test_the_index_leads_to_every_page():
    paths = {path.relative_to(ROOT / "docs").as_posix() for path in ROOT.glob("docs/**/*.md")} - {"index.md"}
    assert {path for path in paths if not re.search(rf"^- .*?\({path}\)", page("index"), re.MULTILINE)} == set()


@pytest.mark.parametrize("name", generate.PAGES)
def test_what_is_generated_is_current(name):
    text = (ROOT / name).read_text()
    assert text == generate.PAGES[name](text), "run python -m docs.generate"


@pytest.mark.parametrize("text", examples("toml", "layouts", "usb", "openrgb", "power", "remotes"), ids=len)
def test_example_layouts_load(text):
    assert len(build_layout(parse_toml(text)).pixels) > 10


@pytest.mark.parametrize("code", examples("python", "python", "breathing"), ids=len)
def test_example_programs_light_the_board(code):
    names = {"ledfx": ledfx}  # only a page's first example imports it
    exec(code, names)
    (display,) = [value for value in names.values() if isinstance(value, ledfx.Display)]
    assert display.status().bits or display.frame.any()


@pytest.mark.parametrize(
    "line", re.findall(r"^ledfx play.*", "".join(examples("sh", "commands", "color", "power", "breathing")), re.M)
)
def test_example_commands_play(line):
    assert "2 frames" in run_ledfx(*shlex.split(line)[1:], "--frames", 2, "--fps", 0).stdout


def test_the_readmes_two_commands_lead_from_a_board_to_firmware(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    for line in re.findall(r"^\.venv/bin/ledfx (.*)", page("README"), re.MULTILINE):
        run_ledfx(*line.split(), cwd=tmp_path)
    assert (tmp_path / "rocket/rocket.ino").exists()


def test_every_flag_has_a_help_text():
    flags = [(name, *flag) for name, command in generate.walk(generate.ledfx) for flag in generate.flags_of(command)]
    assert [(name, flag) for name, flag, text in flags if not text or text.startswith("[")] == []


def test_every_public_name_is_explained():
    names = [*ledfx.__all__, *(name for name in vars(ledfx.Display) if name[0] != "_")]
    assert [name for name in names if not re.search(rf"`(ledfx\.)?{name}[`(]", page("python"))] == []


def test_every_layout_key_and_bundled_layout_is_explained():
    tables = schema.OutputTable, schema.BusTable, schema.Pixel, *generators._SHAPES.values()
    names = {field.name for table in tables for field in msgspec.structs.fields(table)} | bundled_layouts().keys()
    assert {name for name in names if f"`{name}`" not in page("layouts")} == set()
