"""Coordinates that follow a direction or the board's shape."""

from ledfx import Direction, Pixels, Values

from .._scene import lane_of


def runs_sideways(pixels: Pixels, direction: Direction) -> bool:
    """Whether `pixels.along(direction)` is horizontal, as it always is on a single row."""
    return pixels.rows == 1 or (pixels.columns > 1 and direction in ("left", "right"))


def across(pixels: Pixels, direction: Direction) -> Values:
    """The offset from the centre line of `pixels.along(direction)`, to the same scale."""
    forward, aside = (pixels.u, pixels.v) if runs_sideways(pixels, direction) else (pixels.v, pixels.u)
    return aside / (2 * float(forward.max()) or 1)


def bearing(pixels: Pixels) -> Values:
    """Like `angle`. A single row or column has only two sides of its centre, so one turn is laid along it."""
    if min(pixels.rows, pixels.columns) > 1:
        return pixels.angle
    return lane_of(pixels, "right").middle


def spiral(pixels: Pixels, twist: float) -> Values:
    """In turns, like `bearing`, but falling behind towards the edge. On a strip its waves run out from the middle."""
    if min(pixels.rows, pixels.columns) > 1:
        return pixels.angle - pixels.radius * twist
    return pixels.radius * -twist


def halves(pixels: Pixels) -> tuple[Values, Values]:
    """Like `u` and `v`, but from the middle of each half of the board, and mirrored between the two."""
    long, short = (pixels.u, pixels.v) if pixels.columns >= pixels.rows else (pixels.v, pixels.u)
    return 0.5 - abs(long), short
