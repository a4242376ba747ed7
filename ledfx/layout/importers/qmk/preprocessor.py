"""pcpp, kept inside the keyboard's folders and to a bounded amount of work."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pcpp

from ledfx.errors import InputError, at
from ledfx.layout.importers.qmk.constants import constant
from ledfx.layout.importers.qmk.expressions import Token, evaluate, split_tokens
from ledfx.layout.importers.qmk.folders import Folders
from ledfx.parsing.files import read_text

MAX_INCLUDE_DEPTH = 32
MAX_CHARACTERS = 2_000_000
"""Of source and of macro expansions, together."""
_FILE_COST = 1000
_CALL_COST = 10


class Preprocessor(pcpp.Preprocessor):  # type: ignore[misc]
    """Macros last from one `run` to the next, as if the files were included in turn."""

    def __init__(self, folders: Folders) -> None:
        super().__init__()
        self.folders = folders
        self.called: list[str] = []
        """The function-like macros that the last run expanded, in order."""
        self.rewrite_paths: list[object] = []
        self.expand_filemacro = False
        self.evaluator = self._condition
        self._spent = 0
        self._copies = 1

    def run(self, path: Path, text: str | None = None) -> list[Token]:
        """The tokens that a compiler would see in this file, or in `text` as if it stood there."""
        self.called, self.include_depth, self.linemacrodepth, self._copies = [], 0, 0, 1
        self.lastdirective = None
        try:
            output = list(self._parse(path, text))
        except _Exhausted:
            problem = f"its includes and macros come to more than the limit of {MAX_CHARACTERS:,} characters"
            raise InputError(f"{self.folders.label(path)}: {problem}") from None
        except RecursionError:
            raise InputError(f"{self.folders.label(path)}: its macros nest too deeply") from None
        except (AttributeError, IndexError, TypeError):  # how pcpp meets a directive that is cut short
            last = self.lastdirective
            place = self._place(last.source, last.lineno) if last else self.folders.label(path)
            raise InputError(f"{place}: this directive or macro is malformed") from None
        # pcpp's own tokens split 0b101 and 1.5, so each line is split again.
        tokens: list[Token] = []
        for (source, line), parts in groupby(output, lambda token: (token.source, token.lineno)):
            if words := split_tokens("".join(part.value for part in parts)):
                place = self._place(source, line)
                tokens += (Token(word, place) for word in words)
        return tokens

    def snapshot(self) -> tuple[dict[str, Any], dict[str, Any]]:
        return dict(self.macros), dict(self.include_once)

    def restore(self, snapshot: tuple[dict[str, Any], dict[str, Any]]) -> None:
        """Forget what was defined and included since, as a compiler does between two C files."""
        self.macros, self.include_once = map(dict, snapshot)

    def words(self, macro: str) -> list[str]:
        """What a macro expands to; nothing if it is not defined."""
        if macro not in self.macros:
            return []
        return [token.text for token in self.run(self.folders.levels[-1] / "config.h", macro)]

    def _parse(self, path: Path, text: str | None = None) -> Iterator[Any]:
        if text is None:
            with at(self.folders.label(path)):
                text = read_text(path).replace("\N{NO-BREAK SPACE}", " ")
        self._spend(_FILE_COST + len(text))
        if text.rfind("/*") > text.rfind("*/"):
            text += "\n*/"  # or pcpp would search to the end again from every opening
        yield from self.parsegen(text, path.name, str(path))

    def _place(self, source: str, line: int) -> str:
        return f"{self.folders.label(Path(source))}: line {line}"

    def _spend(self, characters: int) -> None:
        self._spent += characters
        if self._spent > MAX_CHARACTERS:
            raise _Exhausted

    def _condition(self, tokens: list[Any], **_hooks: object) -> SimpleNamespace:
        words = split_tokens("".join(token.value for token in tokens))
        value = evaluate(words, lambda name: constant(name) or self.folders.selects(name))
        return SimpleNamespace(value=lambda: value)

    # The rest are pcpp's own methods and hooks.

    def include(self, tokens: list[Any], original_line: list[Any]) -> Iterator[Any]:
        name = "".join(token.value for token in tokens).strip('"<> ')
        path = self.folders.find(name, Path(self.source).parent)
        if not path and Path(name).name.startswith("keymap_"):
            path = self.folders.find_language(name)
        if path and str(path) not in self.include_once:  # any other is QMK's own, or the compiler's
            if self.include_depth > MAX_INCLUDE_DEPTH:
                problem = f"includes nest deeper than the limit of {MAX_INCLUDE_DEPTH}; does a file include itself?"
                self.on_error(tokens[0].source, tokens[0].lineno, problem)
            yield from self._parse(path)

    def expand_macros(self, tokens: list[Any], expanding_from: list[str] | None = None) -> list[Any]:
        nested = self.linemacrodepth > 0
        result: list[Any] = super().expand_macros(tokens, expanding_from or [])
        if nested:
            self._spend(_CALL_COST + self._copies * _length(result))
        return result

    def macro_expand_args(self, macro: Any, args: list[list[Any]]) -> Any:
        # An argument is paid for as often as the macro repeats it, before the copies are made.
        self.called.append(macro.name)
        outer, self._copies = self._copies, max(Counter(patch[1] for patch in macro.patch).values(), default=1)
        self._spend(len(macro.value) + self._copies * sum(map(_length, args)))
        result = super().macro_expand_args(macro, args)
        self._copies = outer
        return result

    def collect_args(self, tokenlist: list[Any], ignore_errors: bool = False) -> Any:
        self._spend(len(tokenlist) // 100)  # pcpp has copied the rest of the file for this call
        return super().collect_args(tokenlist, ignore_errors)

    def on_error(self, file: str, line: int, msg: str) -> None:
        if msg.startswith("Could not evaluate"):
            msg = "cannot work out this condition"
        last = self.lastdirective
        place = self._place(last.source, last.lineno) if file == "unknown" and last else self._place(file, line)
        raise InputError(f"{place}: {msg[0].lower()}{msg[1:200].strip()}")

    def on_unknown_macro_in_defined_expr(self, tok: Any) -> bool:
        return self.folders.selects(tok.value)

    def on_directive_unknown(self, *_directive: object) -> bool:
        """Drop it, `#error` too: without QMK's own headers, one may be reached that a real build never sees."""
        return True


class _Exhausted(Exception):
    pass


def _length(tokens: list[Any]) -> int:
    return sum(len(token.value) or 1 for token in tokens)
