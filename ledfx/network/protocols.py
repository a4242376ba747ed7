"""The numbers of the network protocols, which flags, layouts and packets all need."""

from ledfx.errors import InputError

PORTS = {"ddp": 4048, "sacn": 5568, "artnet": 6454, "opc": 7890, "openrgb": 6742}
WLED_PORT = 80
SACN_UNIVERSES = range(1, 64_000)
ARTNET_UNIVERSES = range(1 << 15)
DEFAULT_DMX_CHANNELS = 510  # 170 whole pixels


def universes(first: int, channels: int, pixel_count: int, valid: range) -> range:
    """The DMX universes that carry this many pixels, laid end to end."""
    needed = range(first, first - (-3 * pixel_count // channels))
    if needed[0] not in valid or needed[-1] not in valid:
        raise InputError(
            f"{pixel_count} pixels need universes {needed[0]}–{needed[-1]}, but there are only {valid[0]}–{valid[-1]}"
        )
    return needed
