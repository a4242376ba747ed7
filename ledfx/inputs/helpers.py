"""Another program, whose output an input reads."""

import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from typing import Self


class Helper:
    """Runs until the end of a `with` block. `select` takes it, for its standard output."""

    def __init__(self, command: Sequence[str], environment: Mapping[str, str], pass_fds: Sequence[int] = ()) -> None:
        self._name = command[0]
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (a pipe that nobody reads would fill up)
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=environment,
            pass_fds=pass_fds,
            process_group=0,  # or Ctrl-C would end it first, and that would look like a fault
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._errors, self._process:
            self._process.kill()

    def fileno(self) -> int:
        assert self._process.stdout
        return self._process.stdout.fileno()

    def complaint(self) -> str:
        """Why it has ended: its name, and the first line that it wrote to standard error."""
        self._errors.seek(0)
        return f"{self._name}: {self._errors.readline(200).decode(errors='replace').strip() or 'it has ended'}"
