"""Installed packages that offer effects, palettes and layouts.

Reading entry points is slow, so callers come here only for a name that is neither the user's nor ours.
"""

import sys
from functools import lru_cache
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from ledfx.errors import log

ENTRY_POINT_GROUP = "ledfx.effects"


class Package(NamedTuple):
    name: str
    """As pip knows it."""
    module: str
    path: Path
    """The module's folder, or its file if it has no folder."""


class PackageFile(NamedTuple):
    path: Path
    package: str


def installed_packages() -> list[Package]:
    """In the order of their names. None of their code is run."""
    return _packages_on(tuple(sys.path))


def package_files(folder: str, suffix: str) -> dict[str, PackageFile]:
    """The files in this folder of every package, by their lower-case names. The first package to use a name has it."""
    files: dict[str, PackageFile] = {}
    for package in installed_packages():
        for path in sorted(package.path.glob(f"{folder}/*{suffix}")):
            files.setdefault(path.stem.lower(), PackageFile(path, package.name))
    return files


def warn_broken(package: str, reason: object) -> None:
    log.warning("the package %s is left out: %s", package, reason)


@lru_cache(maxsize=1)
def _packages_on(search_path: tuple[str, ...]) -> list[Package]:
    from importlib.metadata import distributions

    packages: dict[str, Package] = {}
    for distribution in distributions(path=list(search_path)):
        try:
            modules = [entry.module for entry in distribution.entry_points.select(group=ENTRY_POINT_GROUP)]
        except (TypeError, ValueError, AttributeError, AssertionError):  # what damaged metadata raises
            warn_broken(distribution.name, "its entry points cannot be read")
            continue
        for module in modules:
            if path := _locate(module):
                packages.setdefault(module, Package(distribution.name or module, module, path))
            else:
                warn_broken(distribution.name, f"its entry point names {module}, which is not installed")
    return sorted(packages.values())


def _locate(module: str) -> Path | None:
    """`find_spec` of a dotted name would import its parents, so each step is looked up by itself."""
    top, *inner = module.split(".")
    try:
        spec = find_spec(top)
    except ValueError:  # a module that is loaded but has no file, such as __main__
        return None
    for name in inner:
        spec = spec and PathFinder.find_spec(name, list(spec.submodule_search_locations or ()))
    if spec is None:
        return None
    return Path(next(iter(spec.submodule_search_locations or ()), spec.origin or ""))
