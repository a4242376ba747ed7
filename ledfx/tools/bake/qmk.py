"""A script for QMK, whose own driver lights the LEDs. The player writes their colours to memory."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.balance import white_balance
from ledfx.devices.i2c.bus.messages import MESSAGE_BITS
from ledfx.devices.i2c.flusher.planner import CostModel, Image, Span, plan_bursts
from ledfx.errors import InputError
from ledfx.layout.model import Layout
from ledfx.model.frames import Frame, Indices
from ledfx.output.output import Output
from ledfx.tools.bake.script import ChipMessage, Messages, Role, Script, WriteTarget

MAX_LEDS = 255
_BLOCK = 256


def led_numbers(layout: Layout) -> Indices:
    """QMK's index of each pixel."""
    if (layout.channels.color > 2).any():
        raise InputError("QMK's RGB Matrix needs RGB LEDs, and this layout has white ones")
    numbers = [n if pixel.index is None else pixel.index for n, pixel in enumerate(layout.pixel_tables)]
    if len(set(numbers)) < len(numbers) or max(numbers) >= MAX_LEDS:
        raise InputError(f"a QMK effect is for one keyboard, of up to {MAX_LEDS} LEDs")
    return np.array(numbers)


def record_colors(layout: Layout, output: Output, frames: Sequence[Frame], max_write: int) -> Script:
    """`output` has the layout's chips, if it has any."""
    numbers, balance = led_numbers(layout), white_balance(layout)[:3].T
    size = 3 * (int(numbers.max()) + 1)
    blocks = [range(start, min(start + _BLOCK, size)) for start in range(0, size, _BLOCK)]
    model = CostModel(size, [Span(block, MESSAGE_BITS, max_write - 1) for block in blocks])
    recorded: list[Messages] = []
    before, peak_ma = None, 0.0
    for frame in frames:
        colors = np.zeros((size // 3, 3), np.uint8)
        colors[numbers], frame_ma = _codes(output, frame, balance)
        image = colors.ravel()
        recorded.append(_changes(~image if before is None else before, image, model))
        before, peak_ma = image, max(peak_ma, frame_ma)
    return Script((), (), recorded, peak_ma)


def _codes(output: Output, frame: Frame, balance: NDArray[np.float32]) -> tuple[NDArray[np.uint8], float]:
    """Shape (pixels, 3), and the current that the chips' LEDs then draw."""
    layout, lighting = output.layout, output.lighting(frame)
    codes = np.rint(255 * lighting.light * lighting.gain * balance)
    if not layout.chips:
        return codes.astype(np.uint8), 0.0
    output.send(frame)
    # QMK keeps the chips at their full current. Rounding down keeps the limit where the engine would lower that.
    exact = 255 * output.i2c.drive.channel_ma / np.maximum(layout.full_ma, 1e-9)
    channel_codes = np.floor(exact + 1e-6) if output.i2c.limiter.can_bind else np.rint(exact)
    codes[layout.channels.pixel, layout.channels.color] = channel_codes
    return codes.astype(np.uint8), float(channel_codes @ layout.full_ma / 255)


def _changes(before: Image, after: Image, model: CostModel) -> Messages:
    firsts, lasts = plan_bursts(before, after, model)
    return tuple(
        ChipMessage(WriteTarget(0, first // _BLOCK, 1, Role.PWM), first % _BLOCK, after[first : last + 1].tobytes())
        for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True)
    )
