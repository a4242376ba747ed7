"""Register files that are reached a page at a time."""

from collections.abc import Sequence
from typing import ClassVar

from ledfx.chips.chip import Chip, Port, Write, put

COMMAND = 0xFD
WRITE_LOCK = 0xFE
UNLOCK = 0xC5


class PagedChip(Chip, kw_only=True, frozen=True):
    """The command register selects a page, which stays selected."""

    pages: ClassVar[Sequence[int]]
    page_size: ClassVar[int]
    """Registers from here up are on no page."""

    page_register = COMMAND

    def pages_of(self, register: int) -> Sequence[int | None]:
        return self.pages if register < self.page_size else [None]

    def select_page(self, page: int) -> list[Write]:
        return [put(COMMAND, page)]


class LockedChip(PagedChip, kw_only=True, frozen=True):
    """Its command register must be unlocked before each write, and locks itself again."""

    signature_register = WRITE_LOCK

    def select_page(self, page: int) -> list[Write]:
        return [put(WRITE_LOCK, UNLOCK), put(COMMAND, page)]

    def has_signature(self, value: int) -> bool:
        return value in (0, UNLOCK)

    def has_working_lock(self, port: Port) -> bool:
        """Whether a lock opens, and shuts on selecting a page. EEPROMs share addresses with these chips: look first."""
        before = port.read(WRITE_LOCK)[0]

        def trial(undo: list[Write]) -> bool:
            # FDh cannot be read, and so not put back. Page 0 writes the byte that is likeliest beside a zero.
            undo.append(put(WRITE_LOCK, before))
            opens = port.write_and_read(put(WRITE_LOCK, UNLOCK))[0] == UNLOCK
            return opens and port.read(WRITE_LOCK, page=0)[0] == 0

        return self.has_signature(before) and port.passes(trial)
