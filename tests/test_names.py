"""A class's name tells which class is meant."""

import ast
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).parents[1]
CHIPS, TWINS = Path("ledfx/chips"), Path("ledfx/devices/i2c/emulator")


def files_by_class_name():
    """A leading underscore does not make a name another one."""
    files = defaultdict(list)
    for path in sorted([*(ROOT / "ledfx").rglob("*.py"), *(ROOT / "effects").rglob("*.py")]):
        if "firmware" in path.parts:  # programs of their own, for microcontrollers
            continue
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ClassDef):
                files[node.name.lstrip("_")].append(path.relative_to(ROOT))
    return files


def is_chip_and_twin(name, files):
    return name.startswith("IS31") and [file.parent for file in files] == [CHIPS, TWINS]


def test_no_two_classes_share_a_name_but_a_chip_and_its_twin():
    found = files_by_class_name()
    assert is_chip_and_twin("IS31FL3236", found["IS31FL3236"])
    shared = {name: files for name, files in found.items() if len(files) > 1 and not is_chip_and_twin(name, files)}
    assert shared == {}
