"""Finding effects by name: the user's own folders first, then ours, then installed packages."""

import importlib
import itertools
import math
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property, partial
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from ledfx.errors import Error, InputError, log, unknown
from ledfx.parsing.files import bundled, config_folder
from ledfx.parsing.packages import Package, installed_packages, warn_broken
from ledfx.parsing.stamps import Stamp, stamp
from ledfx.sources.effect.effect import Effect
from ledfx.sources.effect.effect_source import PACKAGE_PREFIX, blame
from ledfx.sources.timed_call import TimedCall

IMPORT_LIMIT_S = 30.0

_MAKES_AN_EFFECT = re.compile(rb"@[\w.]*\beffect\b|\beffect\(|\beffect as\b")
_BRIEF_S = 1.0
_package_numbers = itertools.count()
_import_wait_s = ContextVar("_import_wait_s", default=math.inf)


class StillImporting(Error):
    """A file of effects is slow to import. That goes on in the background, so it is worth asking again."""

    code = "importing"


@contextmanager
def waiting_briefly() -> Iterator[None]:
    """In this block, an import that has run for a second raises StillImporting."""
    token = _import_wait_s.set(_BRIEF_S)
    try:
        yield
    finally:
        _import_wait_s.reset(token)


class _SourceOnly(SourceFileLoader):
    """Loads an effect's file without its .pyc, which looks current after a same-length edit within one second."""

    def get_code(self, fullname: str) -> CodeType:
        return compile(self.get_data(self.path), self.path, "exec", dont_inherit=True)


class _UserFiles:
    """An import hook for the packages that stand for users' folders. It notes each file that they load."""

    def __init__(self) -> None:
        self.stamps: dict[str, dict[Path, Stamp]] = {}

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name.partition(".")[0] in self.stamps else None
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = self.loader(name, Path(spec.loader.path))
        return spec

    def loader(self, name: str, file: Path) -> SourceFileLoader:
        self.stamps[name.partition(".")[0]][file] = stamp(file)
        return _SourceOnly(name, str(file))


_user_files = _UserFiles()


class _Folder:
    """A folder of effect files, imported as a package of its own so that they can share `_helpers.py`."""

    def __init__(self, path: Path, editable: bool = True) -> None:
        self.path, self.editable = path.resolve(), editable
        self.package, self.resets = "", 0
        self._slow_imports: dict[Path, tuple[Stamp, TimedCall[dict[str, Effect]]]] = {}
        self.reset()

    def reset(self) -> None:
        """Start the package afresh. Effects that are playing keep the modules that they came from."""
        self.resets += 1
        for name in [name for name in list(sys.modules) if name.startswith(f"{self.package}.")]:
            sys.modules.pop(name, None)
        if not self.package or self._slow_imports:  # an import that hangs keeps its module's name locked
            self.package = f"{PACKAGE_PREFIX}{next(_package_numbers)}"
        slow, self._slow_imports = self._slow_imports, {}
        for _, call in slow.values():
            call.give_up()
        sys.modules[self.package] = ModuleType(self.package)
        sys.modules[self.package].__path__ = [str(self.path)]
        if self.editable:
            _user_files.stamps[self.package] = {}
            if _user_files not in sys.meta_path:
                sys.meta_path.insert(0, _user_files)

    @property
    def importing(self) -> int:
        """How many files are still being imported."""
        return sum(not call.done for _, call in list(self._slow_imports.values()))

    def files(self) -> list[Path]:
        found = (file for file in self.path.rglob("*.py") if file.is_file())
        return sorted(file for file in found if not any(part[0] in "._" for part in file.relative_to(self.path).parts))

    def load(self, file: Path) -> dict[str, Effect]:
        if not self.editable:
            return self._import(file)
        if file in self._slow_imports and self._slow_imports[file][0] != stamp(file):
            self.reset()
        seen, call = self._slow_imports.get(file) or (
            stamp(file),
            TimedCall(partial(self._import, file), IMPORT_LIMIT_S).start(),
        )
        if _import_wait_s.get() > _BRIEF_S and not call.wait(3 * _BRIEF_S) and not call.given_up:
            log.warning("%s is slow to import; it gets up to %g s", file, IMPORT_LIMIT_S)
        if call.wait(_import_wait_s.get()):
            self._slow_imports.pop(file, None)
            return call.result()
        self._slow_imports[file] = seen, call
        _user_files.stamps[self.package].setdefault(file, seen)
        if call.given_up:
            raise InputError(f"{file}: it was given up, as importing it took more than {IMPORT_LIMIT_S:g} s")
        raise StillImporting(f"{file} is still being imported")

    def _import(self, file: Path) -> dict[str, Effect]:
        parts = file.relative_to(self.path).with_suffix("").parts
        name = ".".join((self.package, *(part.replace(".", "-") for part in parts)))
        try:
            importable = file.suffix == ".py" and "." not in "".join(parts)
            module = importlib.import_module(name) if importable else self._import_oddly_named(name, file)
        except (Exception, SystemExit) as error:
            raise InputError(blame(error, str(file))) from error
        return {value.name: value for value in vars(module).values() if isinstance(value, Effect)}

    def _import_oddly_named(self, name: str, file: Path) -> ModuleType:
        """For `glow.v2.py` or `GLOW.PY`, which no import statement can name."""
        module = ModuleType(name)
        module.__file__, module.__package__ = str(file), name.rpartition(".")[0]
        sys.modules[name] = module
        _user_files.loader(name, file).exec_module(module)
        return module

    def load_all(self) -> dict[str, Effect]:
        effects: dict[str, Effect] = {}
        for file in self.files():
            try:
                effects = self.load(file) | effects
            except (InputError, StillImporting) as error:
                log.warning("%s; its effects are left out", error)
        return effects

    def find(self, name: str) -> Effect | None:
        """Imports only the files that define a function of this name, which keeps start-up short."""
        return next((found for file in self._defining(name) if (found := self.load(file).get(name))), None)

    def _defining(self, name: str) -> Iterator[Path]:
        definition = re.compile(rb"\bdef\s+%b\s*\(" % re.escape(name.encode(errors="replace")), re.IGNORECASE)
        return self._matching(definition, self.files())

    @staticmethod
    def _matching(pattern: re.Pattern[bytes], files: list[Path]) -> Iterator[Path]:
        for file in files:
            try:
                code = file.read_bytes()
            except OSError as error:
                log.warning("%s: cannot read it: %s; its effects are left out", file, error.strerror)
                continue
            if pattern.search(code):
                yield file


class _PackageFolder(_Folder):
    """An installed package. Its modules are imported under their own names, and one fault leaves all of it out."""

    def __init__(self, package: Package) -> None:
        super().__init__(package.path)
        self._package, self._broken = package, False

    def files(self) -> list[Path]:
        """Its other modules, such as tests and scripts, may need what is not installed, or run when imported."""
        if self.path.is_file():
            return [self.path]
        return [*self.path.glob("__init__.py"), *self._matching(_MAKES_AN_EFFECT, super().files())]

    def _import(self, file: Path) -> dict[str, Effect]:
        parts = () if file == self.path else file.relative_to(self.path).with_suffix("").parts
        try:
            module = importlib.import_module(".".join((self._package.module, *parts)).removesuffix(".__init__"))
        except (Exception, SystemExit) as error:
            raise InputError(blame(error, str(file))) from error
        effects = {value.name: value for value in vars(module).values() if isinstance(value, Effect)}
        for effect in effects.values():
            effect.package = effect.package or self._package.name
        return effects

    def load_all(self) -> dict[str, Effect]:
        try:
            return self._load_whole()
        except StillImporting:  # the catalog's fingerprint changes once it is done
            return {}

    def find(self, name: str) -> Effect | None:
        return self._load_whole().get(name) if any(self._defining(name)) else None

    def _load_whole(self) -> dict[str, Effect]:
        effects: dict[str, Effect] = {}
        try:
            for file in () if self._broken else self.files():
                effects = self.load(file) | effects
        except InputError as error:
            self._broken = True
            warn_broken(self._package.name, error)
            return {}
        return effects


class Catalog:
    """The effects that can be named."""

    def __init__(self, folders: Iterable[Path] = ()) -> None:
        self.given_folders = named = list(folders)
        for folder in named:
            if not folder.is_dir():
                raise InputError(f"{folder}: there is no such folder of effects")
        self._folders = [*map(_Folder, (*named, config_folder() / "effects")), _Folder(bundled("effects"), False)]
        self._unlisted: dict[Path, _Folder] = {}

    @cached_property
    def _packages(self) -> list[_PackageFolder]:
        return [_PackageFolder(package) for package in installed_packages()]

    def all(self) -> dict[str, Effect]:
        effects: dict[str, Effect] = {}
        for folder in reversed(self._folders):  # ours first, as a user's import that spins slows all later ones
            effects |= folder.load_all()
        for package in self._packages:
            effects = package.load_all() | effects
        return dict(sorted(effects.items()))

    def get(self, name: str) -> Effect:
        wanted = name.strip().lower().replace("-", "_")
        for folder in self._folders:
            if found := folder.find(wanted):
                return found
        for package in self._packages:
            if found := package.find(wanted):
                # A user's file may have the name without a `def` of it, such as by an import.
                shadows = (folder.load_all().get(wanted) for folder in self._folders if folder.editable)
                return next(filter(None, shadows), found)
        effects = self.all()
        if wanted not in effects:
            raise unknown("effect", name, effects)
        return effects[wanted]

    def in_file(self, file: Path) -> dict[str, Effect]:
        """The effects of any Python file: those that it defines or, if there are none, those that it imports."""
        file = file.resolve()
        if file.parent not in self._unlisted:
            self._unlisted[file.parent] = _Folder(file.parent)
        effects = self._unlisted[file.parent].load(file)
        own = {name: found for name, found in effects.items() if found.function.__code__.co_filename == str(file)}
        return own or effects

    def stamps(self) -> dict[Path, Stamp]:
        """The user's files that were loaded, helpers and broken ones too, as they were then."""
        stamps: dict[Path, Stamp] = {}
        for folder in self._editable():
            stamps |= _user_files.stamps[folder.package]
        return stamps

    def fingerprint(self) -> str:
        """It differs whenever `all` may give something new. Finding it imports nothing."""
        on_disk = [(file, stamp(file)) for folder in self._folders if folder.editable for file in folder.files()]
        return ascii([on_disk, [(one.resets, one.importing) for one in (*self._folders, *self._packages)]])

    def forget(self) -> None:
        """Read the user's files again when their effects are next asked for."""
        importlib.invalidate_caches()
        for folder in self._editable():
            folder.reset()

    def _editable(self) -> list[_Folder]:
        return [folder for folder in (*self._folders, *self._unlisted.values()) if folder.editable]
