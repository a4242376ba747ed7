"""Generated sound."""

import wave

import numpy as np

RATE_HZ = 44_100


def tone(hz, seconds=2, rate_hz=RATE_HZ):
    return 0.5 * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate_hz)) / rate_hz)


def clicks(every_s, seconds=3):
    return tone(1500, seconds) * (np.arange(seconds * RATE_HZ) % round(every_s * RATE_HZ) < 400)


def save_wav(path, samples, rate_hz=RATE_HZ):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, rate_hz, 0, "NONE", ""))
        file.writeframes((samples * 32767).astype("<i2").tobytes())
    return path


def music(seconds=4):
    """A kick at every half second, a chord that swells once a second, and a hi-hat between the kicks."""
    t = np.arange(seconds * RATE_HZ) / RATE_HZ
    kick = 0.6 * np.sin(2 * np.pi * 60 * (t % 0.5)) * np.exp(-(t % 0.5) * 14)
    chord = 0.2 * (tone(660, seconds) + tone(990, seconds)) * np.sin(np.pi * t) ** 2
    hiss = np.diff(np.random.default_rng(1).standard_normal(len(t) + 2), 2)
    return kick + chord + 0.02 * hiss * np.exp(-((t + 0.25) % 0.5) * 25)
