"""Register files that are reached a page at a time, through a command register that may have a lock."""

from collections.abc import Mapping
from typing import ClassVar

from ledfx.devices.i2c.emulator.twin import Twin

UNPAGED = 0xF0  # registers from here up are reached from every page
COMMAND, WRITE_LOCK = 0xFD, 0xFE
UNLOCK = 0xC5


class PagedTwin(Twin):
    _writable_by_page: ClassVar[Mapping[int, Mapping[int, int]]]  # any other page is reserved
    _pwm_by_page: ClassVar[Mapping[int, range]]
    _has_lock: ClassVar[bool] = True

    def power_on(self) -> None:
        super().power_on()
        self._pages = {page: bytearray(256) for page in self._writable_by_page}
        self._turn_to(0)
        self._page_chosen = self._unlocked = self._excused = False

    def brown_out(self) -> None:
        """The driver cannot know that its page is gone, so nothing is a breach until it selects one again."""
        super().brown_out()
        self._excused = True

    def _write_register(self, register: int, value: int) -> None:
        if register == WRITE_LOCK and self._has_lock:
            self._unlocked = value != 0 and self._is_magic(register, value, UNLOCK)
        elif register == COMMAND:
            self._select_page(value)
        else:
            self._require_page(register)
            super()._write_register(register, value)

    def _read_register(self, register: int) -> int:
        if register == WRITE_LOCK and self._has_lock:
            return UNLOCK * self._unlocked
        return super()._read_register(register)

    def _select_page(self, page: int) -> None:
        if self._has_lock and not self._unlocked:
            self._breach("FDh was written while locked")
        elif page not in self._pages:
            self._breach(f"page {page} is reserved")
        else:
            self._turn_to(page)
            self._page_chosen, self._excused = True, False
        self._unlocked = False

    def _turn_to(self, page: int) -> None:
        self._page = page
        self._registers, self._writable = self._pages[page], self._writable_by_page[page]
        self._pwm_registers = self._pwm_by_page.get(page, range(0))

    def _require_page(self, register: int) -> None:
        if not self._page_chosen:
            self._breach(f"{register:02X}h was used before any page was selected")

    def _name(self, register: int) -> str:
        return super()._name(register) + (f" of page {self._page}" if register < UNPAGED else "")

    def _breach(self, what: str) -> None:
        if not self._excused:
            super()._breach(what)
