"""Light into PWM codes and current levels. Colour is rounded here and nowhere else."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.i2c.flusher.link import Controls
from ledfx.devices.i2c.flusher.registers import CODE, Codes
from ledfx.layout.model import Layout
from ledfx.model.frames import Values

_GOLDEN_RATIO = 0.6180339887


class Dimming(NamedTuple):
    """The chips' current levels, and what follows from them for each channel."""

    controls: tuple[Controls, ...]
    shares: NDArray[np.float64]
    """Shape (chips,): of each one's full current."""
    codes_per_light: NDArray[np.float32]
    ma_per_code: NDArray[np.float64]


@dataclass(slots=True, eq=False)
class Drive:
    """What the chips are given. Nothing changes it once it is made."""

    codes: Codes
    controls: tuple[Controls, ...]
    ma_per_code: NDArray[np.float64]
    engine_ma: NDArray[np.float64] | None = None
    """What each channel that breathes by itself draws at the top of its breath."""
    _channel_ma: NDArray[np.float64] | None = field(default=None, init=False)

    @property
    def channel_ma(self) -> NDArray[np.float64]:
        if self._channel_ma is None:
            drawn = self.codes * self.ma_per_code
            self._channel_ma = drawn if self.engine_ma is None else drawn + self.engine_ma
        return self._channel_ma

    def with_codes(self, codes: Codes) -> "Drive":
        return Drive(codes, self.controls, self.ma_per_code, self.engine_ma)

    def taking(self, other: "Drive", chips: NDArray[np.bool_], channels: NDArray[np.bool_]) -> "Drive":
        """The other drive on these chips, which have these channels, and this one on the rest."""
        controls = tuple(
            its if taken else own for own, its, taken in zip(self.controls, other.controls, chips, strict=True)
        )
        engine_ma = self.engine_ma
        if engine_ma is not None and other.engine_ma is not None:
            engine_ma = np.where(channels, other.engine_ma, engine_ma)
        codes = np.where(channels, other.codes, self.codes)
        return Drive(codes, controls, np.where(channels, other.ma_per_code, self.ma_per_code), engine_ma)

    def common(self, other: "Drive") -> "Drive":
        """No brighter anywhere than either drive."""
        levels = (Controls(min(own.level, its.level)) for own, its in zip(self.controls, other.controls, strict=True))
        return Drive(
            np.minimum(self.codes, other.codes), tuple(levels), np.minimum(self.ma_per_code, other.ma_per_code)
        )


class Quantiser:
    def __init__(self, layout: Layout, dither: bool) -> None:
        self._chip = layout.channels.chip
        self._full_scale = np.array([chip.full_scale for chip in layout.chips], np.float32)[self._chip]
        self._ma_per_code = layout.full_ma / self._full_scale
        levels = [chip.levels() for chip in layout.chips]
        # Padded with shares above 1, which are never needed.
        self._shares = np.full((len(levels), max(map(len, levels), default=1)), 2.0)
        for number, shares in enumerate(levels):
            self._shares[number, : len(shares)] = shares
        self._headroom = 1.0
        self.dimming = self._dim(1.0)
        # Neighbours start out of step, so that an even colour does not flicker as a whole.
        self._phases = (np.arange(len(self._chip)) * _GOLDEN_RATIO % 1 - 0.5).astype(np.float32)
        self._residue = self._phases * np.float32(0.99) if dither else None
        self._next_residue = self._residue

    def dark(self) -> Drive:
        full = self._dim(1.0)
        return Drive(np.zeros(len(self._chip), CODE), full.controls, full.ma_per_code)

    def quantise(self, values: Values, gain: float, ceiling: float | NDArray[np.float64]) -> Drive:
        """`values` times `gain`. The current does the dimming, as far as it can, so that PWM keeps its depth.

        No value is above `ceiling`, which is one for all chips or one for each.
        """
        if not isinstance(ceiling, float):
            self._headroom, self.dimming = -1.0, self._dim(gain * ceiling[:, None])
        elif gain * ceiling != self._headroom:
            self._headroom, self.dimming = gain * ceiling, self._dim(gain * ceiling)
        exact = values * self.dimming.codes_per_light
        if gain != 1:
            exact *= np.float32(gain)
        if self._residue is not None:
            exact += self._residue
        codes = np.rint(exact)
        np.minimum(codes, self._full_scale, out=codes)
        if self._residue is not None:
            self._next_residue = (exact - codes).clip(-0.499, 0.499)
        return Drive(codes.astype(CODE), self.dimming.controls, self.dimming.ma_per_code)

    def carry_over(self) -> None:
        """The last result was sent: when dithering, its rounding error goes into the next."""
        self._residue = self._next_residue

    def _dim(self, headroom: float | NDArray[np.float64]) -> Dimming:
        levels = (self._shares >= headroom - 1e-6).argmax(axis=1)
        shares = self._shares[np.arange(len(levels)), levels]
        share = shares[self._chip]
        controls = tuple(map(Controls, levels.tolist()))
        return Dimming(controls, shares, (self._full_scale / share).astype(np.float32), self._ma_per_code * share)
