"""The list of commands, and the exit status for each kind of failure."""

import locale
import os
import sys
from contextlib import suppress

import click

from ledfx.cli.console import LazyGroup, report_warnings, say_error, stop_on_signals
from ledfx.errors import Error, InputError

COMMANDS = {
    "demo": "play:demo",
    "devices": "devices:devices",
    "setup": "setup:setup",
    "play": "play:play",
    "render": "render:render",
    "bake": "bake:bake",
    "effects": "effects:effects",
    "layout": "layout:layout",
    "bench": "bench:bench",
    "doctor": "doctor:doctor",
    "off": "off:off",
    "serve": "serve:serve",
    "ctl": "ctl:ctl",
}

_OWN_PROCESS = object()  # a program that calls the group itself keeps its signals


@click.group(cls=LazyGroup, lazy=COMMANDS, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="ledfx-i2c", prog_name="ledfx")
def ledfx() -> None:
    """Effects, pictures and shows on keyboards and LED boards. Begin with `ledfx setup`, or try `ledfx demo`."""
    if click.get_current_context().obj is _OWN_PROCESS:
        stop_on_signals()


def run() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads cost more than our small products do
    with suppress(locale.Error):  # a locale that is not installed, as is usual over SSH
        locale.setlocale(locale.LC_TIME, "")  # for the clock's names of days and months
    report_warnings()
    try:
        sys.exit(ledfx.main(prog_name="ledfx", standalone_mode=False, obj=_OWN_PROCESS))
    except click.ClickException as error:
        error.show()
        sys.exit(error.exit_code)
    except Error as error:
        say_error(str(error))
        sys.exit(2 if isinstance(error, InputError) else 1)
    except click.Abort:
        sys.exit(130)
    except BrokenPipeError:
        os._exit(0)
