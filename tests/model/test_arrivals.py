import random

from ledfx.model.arrivals import Arrivals


def shown(arrival_times, looks):
    """The number of the picture that each look gives."""
    pictures, numbers = Arrivals(), []
    for now_s, number in sorted([*zip(arrival_times, range(256), strict=False), *((look, -1) for look in looks)]):
        if number >= 0:
            pictures.put(bytes([number]), now_s)
        elif pictures.newest:
            numbers.append(pictures.take(now_s)[0])
    return numbers


def test_pictures_that_come_just_as_the_player_looks_are_each_shown_once():
    chance = random.Random(1)
    numbers = shown([n / 60 + chance.uniform(-0.002, 0.002) for n in range(200)], [n / 60 for n in range(200)])
    assert numbers[20:] == list(range(numbers[20], numbers[-1] + 1))


def test_a_faster_or_punctual_sender_is_never_held_back():
    looks = [n / 60 + 0.002 for n in range(50)]
    assert shown([n / 60 for n in range(50)], looks) == list(range(50))
    assert shown([n / 120 for n in range(100)], looks) == list(range(0, 100, 2))
