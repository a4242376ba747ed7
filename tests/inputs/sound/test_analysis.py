import numpy as np
import pytest

from ledfx.inputs.sound.opening import open_sound
from tests.signals import RATE_HZ, clicks, save_wav, tone

TIMES = np.arange(3 * RATE_HZ) / RATE_HZ
NOISE = np.random.default_rng(0).standard_normal(len(TIMES))
KICKS = 0.6 * np.sin(2 * np.pi * 60 * (TIMES % 0.5)) * np.exp(-15 * (TIMES % 0.5))


@pytest.fixture
def listen(tmp_path):
    opened = []

    def start(samples, rate_hz=RATE_HZ):
        opened.append(open_sound(save_wav(tmp_path / f"{len(opened)}.wav", samples, rate_hz)))
        return opened[-1]

    yield start
    for listener in opened:
        listener.signal.close()


def beats(listener):
    return sorted({beat for t in np.arange(0, 2.95, 0.1) for beat in listener.hear(t).beats_s})


@pytest.mark.parametrize("rate_hz", [22_050, 44_100, 96_000])
@pytest.mark.parametrize("band", [4, 9, 16, 28])
def test_a_tone_is_in_its_band_at_its_level(listen, band, rate_hz):
    sound = listen(tone(50 * 320 ** ((band + 0.5) / 32), 0.5, rate_hz), rate_hz).hear(0.4)
    assert sound.bands_db.argmax() == band
    assert sound.level_db == pytest.approx(-6, abs=0.2)
    assert np.delete(sound.bands_db, range(band - 3, band + 4)).max() < -40


@pytest.mark.parametrize(
    "samples", [clicks(0.5), clicks(0.5) / 20, clicks(0.5) + tone(220, 3) / 2, KICKS, KICKS + NOISE / 50]
)
def test_beats_land_within_20_ms(listen, samples):
    assert beats(listen(np.pad(samples, (RATE_HZ // 4, 0)))) == pytest.approx(np.arange(6) / 2 + 0.26, abs=0.0101)


@pytest.mark.parametrize(
    "samples",
    [tone(55, 3), tone(440, 3), tone(440, 3) * (TIMES < 1), np.sign(tone(110, 3)) / 2, NOISE / 6, 0 * TIMES],
)
def test_steady_sound_has_no_beat(listen, samples):
    assert beats(listen(samples)) == []


def test_a_moment_sounds_the_same_however_it_is_reached(listen):
    samples, heard = KICKS + NOISE / 50, []
    for earlier in (np.arange(0, 7, 1 / 60), np.arange(0, 7, 1 / 20), [], [30 * 86400]):
        listener = listen(samples)
        for t in earlier:
            listener.hear(t)
        heard.append(listener.hear(7.1))
    for sound in heard[1:]:
        np.testing.assert_equal(sound, heard[0])
    assert heard[0].beats_s
