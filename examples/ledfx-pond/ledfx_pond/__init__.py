"""Effects for ledfx. They could also be in other modules of this package."""

import numpy as np

import ledfx


@ledfx.effect(rate_hz=30)
def koi(pixels, dt, rng, memory, palette=ledfx.Palette("koi")):
    """Fish wander about a pond."""
    if not memory:
        memory.update(place=rng.uniform(-0.7, 0.7, (2, 5)), heading=rng.uniform(0, 2 * np.pi, 5))
    memory["heading"] += rng.normal(0, 4 * dt, 5)
    way = np.array([np.cos(memory["heading"]), np.sin(memory["heading"])])
    shore = np.array([[pixels.u.max()], [pixels.v.max()]]) + 0.3
    head = memory["place"] = (memory["place"] + 0.4 * dt * way + shore) % (2 * shore) - shore
    colors = palette(np.linspace(0, 1, 5))
    bodies = ledfx.draw_lines(pixels, *head, *(head - 0.3 * way), 0.6 * colors)
    return bodies + ledfx.draw_points(pixels, *head, 0.6 * colors, radius=0.08)


@ledfx.effect
def shallows(u, v, t):
    """Light plays on the bottom of a pond."""
    ripple = np.sin(5 * u + np.sin(4 * v + t % (2 * np.pi))) ** 2
    return 0.1 * ripple, 0.2 + 0.5 * ripple, 0.5 + 0.4 * ripple
