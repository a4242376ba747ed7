"""Carries out the schedules. It is a way in like any other: it calls the controller."""

import asyncio
from collections.abc import Sequence
from datetime import datetime

from ledfx.errors import Conflict, at
from ledfx.service.control.controller import Controller
from ledfx.service.control.schedules import Calendar, Rule, read_rules, revision_of_rules
from ledfx.service.control.tracks import Choice

_OPEN_WAIT_S = 1.0  # how long a rule's power and brightness wait for its source, so that the old one does not flash


class Scheduler:
    def __init__(self, controller: Controller) -> None:
        self._controller, self._store = controller, controller.store
        self._calendar = Calendar(self._store.state.schedules_done, self._local_time())
        self._editing = asyncio.Lock()

    @property
    def rules(self) -> list[Rule]:
        return self._store.state.schedules

    async def set_rules(self, given: Sequence[object], revision: str | None = None) -> None:
        """They count from now: a time that has passed today is not made up for."""
        rules, controller = read_rules(given), self._controller
        async with self._editing:
            if revision not in (None, revision_of_rules(self.rules)):
                raise Conflict("the schedules have changed since they were read; read them again")
            for number, rule in enumerate(rules, 1):
                if rule.source is not None and rule not in self.rules:
                    with at(f"schedule {number}", "schedules", number - 1):
                        choice = Choice(rule.source, rule.params or {}, rule.picture)
                        await controller.in_turn(controller.opener.check, choice)
            self._calendar = Calendar(None, self._local_time())
            await self._store.update(schedules=rules, schedules_done=self._calendar.done)

    async def run_due(self, timeout_s: float | None = _OPEN_WAIT_S) -> None:
        """Carry out all that has come due since the last call."""
        if rule := self._calendar.due(self.rules, self._local_time()):
            if rule.source is not None:
                choice = Choice(rule.source, rule.params or {}, rule.picture, skip_missing_files=True)
                await self._controller.choose_when_ready(choice, timeout_s)
            await self._controller.switch(power=rule.power, brightness=rule.brightness)
            await self._store.update(schedules_done=self._calendar.done)

    def _local_time(self) -> datetime:
        return datetime.fromtimestamp(self._controller.runtime.clock.unix_time())
