import numpy as np
import pytest

from ledfx import with_alpha
from ledfx.layout.loading import build_layout
from tests.boards import chip, every_output, filled, five_chips, grey, running


def shares(output):
    return output.i2c.channel_ma() / output.layout.full_ma


def one_pixel(order, color, pixel=None, **output):
    strip = {"shape": "strip", "count": 1, "order": order} | (pixel or {})
    layout = build_layout({"chip": [chip("IS31FL3238", bits=16)], "pixel": [strip], "output": output})
    with running(layout) as board:
        board.send(filled(layout, color))
        return pytest.approx(shares(board).tolist(), abs=1e-4)


def test_white_takes_over_what_the_colours_have_in_common():
    assert one_pixel("rgbw", (1, 0.6, 0.4)) == [0.6, 0.2, 0, 0.4]


def test_a_single_colour_led_shows_the_strongest_channel_or_the_luminance():
    assert one_pixel("w", (0.2, 0, 0.8)) == [0.8]
    assert one_pixel("w", (1, 0, 1), mono="luminance") == [0.2126 + 0.0722]


def test_white_balance_of_board_and_pixel_multiply():
    assert one_pixel("rgb", (1, 1, 1), {"white_balance": [0.5, 1, 0.5]}, white_balance=[1, 0.8, 0.6]) == [0.5, 0.8, 0.3]


def test_the_layouts_cap_holds_for_pixels_set_directly():
    assert one_pixel("w", (1, 1, 1), max_brightness=0.25) == [0.25]


def test_a_flatter_gamma_does_not_raise_the_cap_of_a_layout_that_names_its_own():
    assert one_pixel("w", (1, 1, 1), max_brightness=0.5, gamma=2) == [0.25]


@pytest.mark.parametrize("brightness", [1, 0.7, 0.5, 0.25])
def test_light_is_the_curve_of_colour_times_that_of_brightness_on_every_chip_type(brightness):
    layout = every_output(*five_chips())
    with running(layout, gamma=2.2, brightness=brightness) as output:
        output.send(filled(layout, (0.9, 0.9, 0.9)))
        assert shares(output) == pytest.approx((0.9 * brightness) ** 2.2, rel=0.015)


def test_half_opacity_and_half_brightness_give_the_same_light():
    layout = every_output(*five_chips())
    with running(layout, gamma=2.2) as faded, running(layout, gamma=2.2, brightness=0.5) as dimmed:
        faded.send(with_alpha(filled(layout, (1, 1, 1)), 0.5))
        dimmed.send(filled(layout, (1, 1, 1)))
        assert (faded.i2c.channel_ma() == dimmed.i2c.channel_ma()).all()


def test_deep_dimming_keeps_the_depth_of_pwm():
    with running(every_output(chip("IS31FL3733A")), gamma=2.2, brightness=(1 / 32) ** (1 / 2.2)) as output:
        output.send(grey(range(64, 256)))
        assert len(set(output.i2c.channel_ma())) >= 150
        assert shares(output)[-1] == pytest.approx(1 / 32, rel=0.01)


def test_a_hue_holds_as_it_fades_and_ends_black():
    layout, color = every_output(chip("IS31FL3733A"), order="rgb"), np.array([100, 50, 20]) / 255
    with running(layout, gamma=2.2) as output:
        for alpha in np.linspace(1, 0.15, 30):
            output.send(with_alpha(filled(layout, color), alpha))
            light = output.light()[0]
            assert light / light[0] == pytest.approx((color / color[0]) ** 2.2, abs=0.025)
        output.send(with_alpha(filled(layout, color), 0))
        assert not output.light().any()


def test_a_slow_fade_has_fine_steps_and_never_overshoots(kernel):
    layout, seen = every_output(*five_chips()), []
    with running(layout, kernel, gamma=2.2) as output:
        kernel.after_call = lambda: seen.append(kernel.milliamps() / layout.full_ma)
        steps = [np.zeros(len(layout.full_ma))]
        for alpha in np.linspace(0, 0.8, 400):
            seen.clear()
            output.send(with_alpha(filled(layout, (1, 1, 1)), alpha))
            steps.append(kernel.milliamps() / layout.full_ma)
            for during in seen:
                assert (during <= np.maximum(*steps[-2:]) + 1e-9).all()
                assert (during >= 0.78 * np.minimum(*steps[-2:])).all()
    dim = np.array(steps)[:, -1]
    assert len(set(dim[dim < 1 / 255])) > 30  # where 8-bit PWM alone has nothing but off
    assert kernel.breaches == []


@pytest.mark.parametrize(("dither", "mean"), [(False, 1), (True, 1.25)])
def test_a_dim_colour_flickers_only_if_dithering_is_asked_for(dither, mean):
    layout = every_output(chip("IS31FL3236"))
    with running(layout, dither=dither) as output:
        codes = []
        for _ in range(40):
            output.send(grey([1.25] * 36))
            codes.append(output.i2c.connection.twins[0].pwm())
    assert np.mean(codes, axis=0) == pytest.approx(mean, abs=0.03)
    assert np.mean(codes, axis=1) == pytest.approx(mean, abs=0.06)
