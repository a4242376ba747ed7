"""The architecture page describes the code as it is."""

import ast
import re
import sys
import threading
import tomllib
from pathlib import Path

import ledfx

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/architecture.md").read_text()
SOURCES = [path.read_text() for path in ROOT.glob("ledfx/**/*.py")]
FUNCTIONS = ast.FunctionDef | ast.AsyncFunctionDef


def section(title):
    return PAGE.split(f"\n## {title}\n")[1].split("\n## ")[0]


def defined_names():
    """Each class and function of the package, and each method as `Class.method`."""
    for node in (node for source in SOURCES for node in ast.parse(source).body):
        if isinstance(node, ast.ClassDef | ast.FunctionDef):
            yield node.name
            yield from (f"{node.name}.{member.name}" for member in node.body if isinstance(member, FUNCTIONS))


def calls_during(work):
    calls = []

    def note(frame, event, _):
        if event == "call":
            calls.append(frame.f_code.co_qualname)

    before = sys.getprofile(), threading.getprofile()
    sys.setprofile(note)
    threading.setprofile(note)
    try:
        work()
    finally:
        sys.setprofile(before[0])
        threading.setprofile(before[1])
    return calls


def test_a_frame_goes_through_the_traced_functions_in_order():
    def play_a_frame():
        with ledfx.open("matrix-32x32", sim=True) as display:
            display.play("rainbow", frames=1)

    traced = re.findall(r"^ *([\w.]+)", section("One frame").split("```")[1], re.MULTILINE)
    calls = iter(calls_during(play_a_frame))
    assert len(traced) > 10
    for name in traced:
        assert name in calls  # this uses the calls up as far as the name


def test_every_class_and_method_that_is_named_exists():
    named = set(re.findall(r"`([A-Z]\w*[a-z](?:\.\w+)?)`", PAGE))
    scripts = "".join(path.read_text() for path in (ROOT / "ledfx").rglob("*.js"))
    assert len(named) > 10
    assert named - set(defined_names()) - set(re.findall(r"\bclass (\w+)", scripts)) == set()


def test_the_tree_has_the_layers_that_import_linter_enforces():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
    layers = [set(layer.split(" | ")) for layer in contracts[0]["layers"]]
    rows = re.findall(r"^\| (`.*?) \|", section("The tree"), re.MULTILINE)
    assert [set(re.findall(r"`(\w+)", row)) for row in rows] == layers


def test_every_thread_is_explained():
    started = set(
        re.findall(r'(?:(?:Thread|Worker|Executor|__init__)\(|thread_name)[^"]*"(ledfx-[\w-]+)"', "".join(SOURCES))
    )
    assert set(re.findall(r"`(ledfx-[\w-]+)`", section("Threads"))) == started
