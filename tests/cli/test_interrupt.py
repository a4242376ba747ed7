import subprocess
import sys

import pytest

INTERRUPTED_AT = """
import os, signal, sys

class Interrupter:
    def find_spec(self, name, *_):
        if name == {module!r}:
            os.kill(os.getpid(), signal.SIGINT)

sys.meta_path.insert(0, Interrupter())
from ledfx.cli import main
main()
"""


@pytest.mark.parametrize("module", ["click", "datetime", "numpy", "ledfx.runtime"])
def test_ctrl_c_during_any_import_is_quiet(module):
    command = [sys.executable, "-c", INTERRUPTED_AT.format(module=module), "demo"]
    done = subprocess.run(command, capture_output=True, timeout=60)
    assert (done.returncode, done.stderr.strip()) == (130, b"")
