"""The real command on the stand-in kernel: `python -m tests.cli.on_kernel FOLDER LAYOUT ARGUMENTS...`.

It prints `lit` at the first light, and leaves the chips' last state in FOLDER/state.json. The layout `usb` is a Vial
keyboard in place of any chips.
"""

import json
import shutil
import sys
from pathlib import Path

from ledfx.cli import main
from ledfx.layout.loading import load_layout
from tests.desk import Desk
from tests.kernel import Kernel
from tests.keyboards import TWINS, drawn

folder, name = Path(sys.argv.pop(1)), sys.argv.pop(1)
shutil.rmtree(folder / "hidraw", ignore_errors=True)  # of an earlier command
kernel = Kernel(folder, setattr)
desk, keyboard = Desk(folder, kernel, setattr), TWINS["vialrgb"](drawn())
announced = False


def announce(is_lit):
    global announced
    if not announced and is_lit():
        announced = True
        print("lit", flush=True)


if name == "usb":
    desk.hub.plug(keyboard).meddle = lambda _: announce(lambda: keyboard.steered and any(map(any, keyboard.light())))
else:
    kernel.fit(load_layout(name))
    kernel.after_call = lambda: announce(lambda: kernel.milliamps().any())
try:
    main()
finally:
    milliamps = kernel.milliamps().tolist() if kernel.named else []
    state = {"calls": len(kernel.calls), "ma": milliamps, "breaches": kernel.breaches + keyboard.violations}
    (folder / "state.json").write_text(json.dumps(state))
