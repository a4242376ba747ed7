"""What every command shares: loading on demand, messages, and stopping cleanly."""

import logging
import os
import signal
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

import click

from ledfx.errors import log, printable, unknown

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class LazyGroup(click.Group):
    """`lazy` gives each command as `module:name` within this package. Only the one that runs is imported."""

    def __init__(self, *args: Any, lazy: Mapping[str, str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._lazy = lazy

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*self.commands, *self._lazy]

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        names = self.list_commands(ctx)
        if args[0] not in names and not args[0].startswith("-") and not ctx.resilient_parsing:
            raise unknown("command", args[0], names)  # click would suggest only those that are loaded
        return super().resolve_command(ctx, args)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self._lazy:
            return super().get_command(ctx, cmd_name)
        module, name = self._lazy[cmd_name].split(":")
        command: click.Command = getattr(import_module(f"{__package__}.{module}"), name)
        return command


def say(text: str) -> None:
    """Print a result, with users' text made safe for a terminal."""
    with suppress(UnicodeError):
        click.echo(printable(text))
        return
    click.echo(printable(text).encode("ascii", "replace"))


def say_error(text: str) -> None:
    with suppress(OSError):
        click.echo(f"ledfx: {printable(text)}", err=True)


class _WarningPrinter(logging.Handler):
    show: Callable[[str], None] = staticmethod(say_error)
    last = ""

    def emit(self, record: logging.LogRecord) -> None:
        self.last = record.getMessage()
        self.show(self.last)


_warnings = _WarningPrinter()


def report_warnings() -> None:
    log.addHandler(_warnings)
    log.setLevel(logging.INFO)


def last_warning_on_screen() -> str:
    return _warnings.last if sys.stderr.isatty() else ""


@contextmanager
def warnings_to(show: Callable[[str], None]) -> Iterator[None]:
    """While a picture has the terminal, warnings go to it, unless they have a file of their own."""
    before = _warnings.show
    _warnings.show = show if sys.stderr.isatty() else before
    try:
        yield
    finally:
        _warnings.show = before


def stop_on_signals() -> None:
    """The first signal is a KeyboardInterrupt. Later ones are ignored, so that the LEDs do get switched off."""

    def stop(*_: object) -> None:
        sys.excepthook = lambda *_: os._exit(130)  # an import may turn the exception into another one
        for number in STOP_SIGNALS:
            signal.signal(number, lambda *_: None)  # under SIG_IGN, Python reports one that is already waiting
        raise KeyboardInterrupt

    for number in STOP_SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as nohup leaves it
            signal.signal(number, stop)


def ignore_signals() -> None:
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
