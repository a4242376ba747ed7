"""A keyboard as QMK's build would see it: its rules, its macros and the tables in its C files."""

import re
from collections.abc import Iterable
from pathlib import Path

from ledfx.errors import at
from ledfx.layout.importers.qmk.constants import constant
from ledfx.layout.importers.qmk.expressions import evaluate
from ledfx.layout.importers.qmk.folders import Folders
from ledfx.layout.importers.qmk.info import Key, read_info
from ledfx.layout.importers.qmk.initializers import Initializer, find_definitions
from ledfx.layout.importers.qmk.preprocessor import Preprocessor
from ledfx.layout.importers.qmk.rules import read_rules
from ledfx.parsing.files import read_text

WIRING = r"g_(is31|is31fl\d{4}[a-z]?|(?:aw|snled|ckled)\w*)_leds"
_TABLES = rf"{WIRING}|g_led_config|g_rgb_leds"


class Firmware:
    def __init__(self, folders: Folders) -> None:
        self.folders = folders
        self.info = read_info(folders)
        self.keymap = folders.default_keymap()
        self.rules = self._read_rules()
        mono = self.enabled("LED_MATRIX") or (self.info.led_matrix.driver and not self.info.rgb_matrix.driver)
        self.feature = "LED_MATRIX" if mono and not self.enabled("RGB_MATRIX") else "RGB_MATRIX"
        self.lighting = self.info.rgb_matrix if self.feature == "RGB_MATRIX" else self.info.led_matrix
        self.driver = self._driver()
        """In upper case: a chip's name, `CUSTOM`, or empty."""
        self.preprocessor = Preprocessor(folders)
        self.tables: dict[str, Initializer] = {}
        """The LED tables by name. Of two with one name, the one nearer to the keyboard's own folder."""
        self.wiring_source = ""
        """The text of the C file that has the wiring."""
        self._configure()
        self._configured = self._wired = self.preprocessor.snapshot()
        self._compile(self._sources())
        if not self.wiring_source:
            self._compile(self._with_tables(folders.orphaned_sources()))

    def setting(self, *macros: str) -> int | None:
        """The value of the first of these macros that is defined."""
        values = self.settings(*macros)
        return values[0] if values else None

    def settings(self, *macros: str) -> list[int]:
        """Like `setting`, for a macro that may be a list in braces."""
        self.preprocessor.restore(self._wired)
        for macro in macros:
            if words := self.preprocessor.words(macro):
                with at(macro):
                    parts = " ".join(words).strip("{, }").split(",")
                    return [int(evaluate(part.split(), constant)) for part in parts]
        return []

    def definition(self, name: str, path: Path, text: str | None = None) -> Initializer | None:
        """A variable's value in a file that is compiled with the keyboard's headers."""
        self.preprocessor.restore(self._configured)
        for header in self._headers():
            self.preprocessor.run(header, f'#include "{header.name}"')
        tokens = self.preprocessor.run(path, text)
        return next((value for _, value in find_definitions(tokens, name, constant)), None)

    def _read(self, path: Path) -> str:
        with at(self.folders.label(path)):
            return read_text(path)

    def _beside_keymap(self, name: str) -> list[Path]:
        return [path for path in [self.keymap.with_name(name)] if path.is_file()] if self.keymap else []

    def _read_rules(self) -> dict[str, str]:
        rules = {f"{name.upper()}_ENABLE": "yes" if on else "no" for name, on in self.info.features.items()}
        files = self.folders.files
        for path in (*files("rules.mk"), *self._beside_keymap("rules.mk"), *files("post_rules.mk")):
            read_rules(self._read(path), rules)
        return rules

    def enabled(self, feature: str) -> bool:
        return self.rules.get(f"{feature}_ENABLE", "no") not in ("no", "")

    def _driver(self) -> str:
        switch = self.rules.get(f"{self.feature}_ENABLE", "no")  # the oldest trees name the driver here
        named = "" if switch in ("yes", "no") else switch
        return (self.rules.get(f"{self.feature}_DRIVER") or self.lighting.driver or named).upper()

    def _configure(self) -> None:
        """Define what the command line, the config.h files and the headers made from JSON would."""
        # The lighting counts as on even where a board ships with it off, or its tables would be hidden.
        macros = {name: "1" for name in self.rules if name.endswith("_ENABLE") and self.enabled(name[:-7])}
        macros |= dict.fromkeys((f"{self.feature}_ENABLE", f"{self.feature}_{self.driver}", self.driver), "1")
        flags = " ".join(self.rules.get(name, "") for name in ("OPT_DEFS", "CFLAGS", "EXTRAFLAGS"))
        macros |= {name: value or "1" for name, value in re.findall(r"(?<!\S)-D\s*(\w+)(?:=(\S+))?", flags)}
        self._define(macros)
        for path in (*self.folders.files("config.h"), *self._beside_keymap("config.h")):
            self.preprocessor.run(path)
        split = self.lighting.split_count
        from_json = {
            f"{self.feature}_LED_COUNT": len(self.lighting.layout) or None,
            f"{self.feature}_MAXIMUM_BRIGHTNESS": self.lighting.max_brightness,
            f"{self.feature}_SPLIT": f"{{{split[0]}, {split[1]}}}" if split else None,
        }
        self._define({name: str(value) for name, value in from_json.items() if value is not None})
        self._define(dict(filter(None, (_layout_macro(n, keys.layout) for n, keys in self.info.layouts.items()))))
        self._define(self.info.layout_aliases)
        if headers := self._headers():
            self._define({"QMK_KEYBOARD_H": f'"{headers[0].name}"'})
        for path in self.folders.files("post_config.h")[::-1]:
            self.preprocessor.run(path)

    def _define(self, macros: dict[str, str]) -> None:
        """Define each of these macros, unless the keyboard's headers already do."""
        lines = []
        for head, body in macros.items():
            if name := re.fullmatch(r"([A-Za-z_]\w*)(\([\w,]*\))?", head, re.ASCII):
                lines.append(f"#ifndef {name[1]}\n#define {head} {' '.join(body.split())}\n#endif\n")
        self.preprocessor.run(self.folders.levels[-1] / "keyboard.json", "".join(lines))

    def _headers(self) -> list[Path]:
        return self.folders.files("{}.h")

    def _sources(self) -> list[Path]:
        listed = " ".join(self.rules.get(name, "") for name in ("SRC", "QUANTUM_LIB_SRC", "LIB_SRC")).split()
        found = filter(None, (self.folders.find(name) for name in listed if name.endswith(".c")))
        return [*self.folders.files("{}.c")[::-1], *self._with_tables(found)]

    def _with_tables(self, paths: Iterable[Path]) -> list[Path]:
        return [path for path in paths if path.is_file() and re.search(_TABLES, self._read(path))]

    def _compile(self, paths: list[Path]) -> None:
        for path in dict.fromkeys(paths):
            self.preprocessor.restore(self._configured)
            for name, value in find_definitions(self.preprocessor.run(path), _TABLES, constant):
                self.tables.setdefault(name, value)
                if re.fullmatch(WIRING, name) and not self.wiring_source:
                    self._wired, self.wiring_source = self.preprocessor.snapshot(), self._read(path)


def _layout_macro(name: str, keys: list[Key]) -> tuple[str, str] | None:
    """The head and body of a macro that puts its arguments, a key each, into the matrix."""
    rows: dict[int, list[str]] = {}
    for number, key in enumerate(keys):
        if key.matrix is None:
            return None
        rows.setdefault(key.matrix[0], []).append(f"[{key.matrix[1]}]=k{number}")
    body = ",".join(f"[{row}]={{{','.join(cells)}}}" for row, cells in rows.items())
    return (f"{name}({','.join(f'k{n}' for n in range(len(keys)))})", f"{{{body}}}") if keys else None
