"""An emulated LED of Linux's LED class, written from the kernel's behaviour and apart from the driver."""

from collections.abc import Sequence


class EmulatedLed:
    """With `colors` it is a multicolour LED."""

    def __init__(self, colors: Sequence[str] = (), most: int = 255, trigger: str = "none") -> None:
        self.colors, self.most, self.trigger = colors, most, trigger
        self.brightness, self.intensities = 0, [most] * len(colors)

    def read(self, attribute: str) -> str:
        triggers = [f"[{name}]" if name == self.trigger else name for name in ("none", "heartbeat", "mmc0")]
        attributes: dict[str, Sequence[object]] = {
            "brightness": [self.brightness],
            "max_brightness": [self.most],
            "multi_index": self.colors,
            "multi_intensity": self.intensities,
            "multi_max_intensity": [self.most] * len(self.colors),
            "trigger": triggers,
        }
        return " ".join(map(str, attributes[attribute]))

    def write(self, attribute: str, value: str) -> None:
        if attribute == "brightness":
            self.brightness = min(int(value), self.most)
            if not self.brightness:
                self.trigger = "none"
        elif attribute == "trigger":
            if self.trigger != "none":
                self.brightness = 0
            self.trigger = value
        elif attribute == "multi_intensity" and len(value.split()) == len(self.colors):
            self.intensities = [int(number) for number in value.split()]
        else:
            raise OSError(22, "Invalid argument")

    def close(self) -> None:
        pass
