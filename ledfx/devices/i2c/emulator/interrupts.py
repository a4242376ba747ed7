"""The INTB pin of the IS31FL3733A and IS31FL3736, with its mask and status registers (Tables 4 and 5)."""

IAC, IAB, IS, IO = 0x08, 0x04, 0x02, 0x01  # Table 4
OPEN, SHORT, BREATH_FINISHED = 0x01, 0x02, (0x04, 0x08, 0x10)  # Table 5
ENABLED_BY = {OPEN: IO, SHORT: IS, **dict.fromkeys(BREATH_FINISHED, IAB)}
AUTO_CLEAR_S = 0.008


class InterruptPin:
    """Events are booked for the time when they will happen. One that is masked at that time leaves no trace."""

    def __init__(self) -> None:
        self.mask = 0
        self.status = 0  # INTB is low while any bit is set
        self.due_s: dict[int, float] = {}  # by status bit
        self._low_since_s = 0.0

    def advance(self, now_s: float) -> None:
        for event, due_s in sorted(self.due_s.items(), key=lambda booking: booking[1]):
            if due_s > now_s:
                break
            del self.due_s[event]
            self._auto_clear(due_s)
            if self.mask & ENABLED_BY[event]:
                if not self.status:
                    self._low_since_s = due_s
                self.status |= event
        self._auto_clear(now_s)

    def _auto_clear(self, now_s: float) -> None:
        if self.mask & IAC and now_s - self._low_since_s > AUTO_CLEAR_S:
            self.status = 0
