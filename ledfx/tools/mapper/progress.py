"""The answers so far, on the disk after each one."""

from collections.abc import Sequence
from pathlib import Path

import msgspec
from msgspec import Struct

from ledfx.chips.chip import Chip
from ledfx.errors import InputError, at
from ledfx.parsing.files import read_text, write_atomically
from ledfx.parsing.tables import Table, check_format
from ledfx.tools.mapper.answers import Answers, Spot
from ledfx.tools.mapper.grouping import Grouping

FORMAT = 1


class Step(Struct, frozen=True, omit_defaults=True):
    """What one answer settled, and one undo takes back."""

    chip: int
    outputs: dict[str, Spot | None] = {}
    accepted: Grouping | None = None
    declined: Grouping | None = None


class Progress(Struct):
    format: int
    board: Table
    """A layout's tables, without the pixels."""
    steps: list[Step]

    def save(self, path: Path) -> None:
        with write_atomically(path) as file:
            file.write(msgspec.json.encode(self))

    def answers(self, chips: Sequence[Chip]) -> list[Answers]:
        found: list[Answers] = [{} for _ in chips]
        for step in self.steps:
            if not 0 <= step.chip < len(chips):
                raise InputError(f"an answer is about chip {step.chip + 1} of {len(chips)}")
            found[step.chip] |= {chips[step.chip].output_number(name): spot for name, spot in step.outputs.items()}
        return found

    def grouping(self, chip: int) -> Grouping | None:
        return next((step.accepted for step in self.steps if step.chip == chip and step.accepted), None)


def load_progress(path: Path) -> Progress:
    with at(path):
        try:
            table = msgspec.json.decode(read_text(path), type=Table)
            check_format(table, FORMAT)
            return msgspec.convert(table, Progress)
        except (msgspec.MsgspecError, RecursionError) as error:
            raise InputError(f"not a mapping in progress ({error}); remove it to start afresh") from None
