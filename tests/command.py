"""Running the real command."""

import subprocess
import sys

LEDFX = [sys.executable, "-m", "ledfx"]


def run_ledfx(*args, status=0, input=None, **options):
    """Runs `ledfx`, checks its exit status and that it printed no traceback, and returns the result as text."""
    done = subprocess.run([*LEDFX, *map(str, args)], input=input or b"", capture_output=True, timeout=120, **options)
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def call_ledfx(*args, input=None):
    """Runs `ledfx` in this process, which is far cheaper, and returns what it printed. Its errors are raised."""
    from click.testing import CliRunner

    from ledfx.cli.root import ledfx

    done = CliRunner().invoke(ledfx, list(map(str, args)), input=input, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.output
