"""Packets built the way that each well-known sender builds them."""

import struct

import pytest

from tests.network.rig import ART_SYNC, GREEN, HOST, RED, SHOW, artnet, ddp, opc, rgb, sacn, sacn_sync


def picture(count, shade=7):
    return [(n % 256, n // 256, shade) for n in range(count)]


def flat(pixels):
    return b"".join(map(bytes, pixels))


def cut(data, size):
    return [(start, data[start : start + size]) for start in range(0, len(data), size)]


def ddp_frame(data, kind, size=1440, push="last", destination=1):
    pieces = cut(data, size)
    pushes = {"last": pieces[-1:], "each": pieces, "none": []}[push]
    return [ddp(part, start, 0x40 | ((start, part) in pushes), kind, destination) for start, part in pieces]


def test_hyperion_marks_its_ddp_types_as_its_own(listen):
    rig = listen("ddp", 500)
    rig.send(*ddp_frame(flat(picture(500)), 0x8B))
    assert rig.pixels() == picture(500)
    rig.send(*ddp_frame(bytes([10, 0, 0, 5]) * 500, 0x9B))
    assert rig.colors() == {(15, 5, 5)}


def test_hyperion_rounds_an_artnet_length_up_and_sends_no_byte_for_it(listen):
    rig, data = listen("artnet", 61, artnet_universe=1), flat(picture(61))
    rig.send(artnet(data + b"\0", universe=1, sequence=1)[:-1])
    assert (rig.pixels(), rig.count("malformed")) == (picture(61), 0)


def test_hyperion_sends_only_the_sacn_channels_that_it_has(listen):
    rig, data = listen("sacn", 200, dmx_channels=512), flat(picture(200))
    for start, part in cut(data, 512):
        packet = sacn(part, universe=1 + start // 512, sequence=1)
        rig.send(packet[:123] + struct.pack(">H", len(part) + 1) + packet[125 : 126 + len(part)])
    assert rig.pixels() == picture(200)


def test_xlights_pushes_with_an_empty_packet_from_a_second_socket(listen):
    rig, push = listen("ddp", 500), ddp(b"", kind=0x80)
    for shade in range(1, 5):
        rig.now += 0.025
        rig.send(*ddp_frame(flat(picture(500, shade)), 0x00, push="none"))
        if shade > 1:
            assert rig.pixels() == picture(500, shade - 1)
        rig.send(push, sender="sync")
        assert rig.pixels() == picture(500, shade)


@pytest.mark.parametrize("protocol", ["artnet", "sacn"])
def test_xlights_syncs_dmx_from_a_second_socket(listen, protocol):
    rig, sync = listen(protocol), ART_SYNC if protocol == "artnet" else sacn_sync(9)
    levels = artnet if protocol == "artnet" else lambda data, **fields: sacn(data, sync_universe=9, **fields)
    rig.send(levels(rgb(RED, 170), sequence=255))
    rig.send(sync, sender="sync")
    rig.send(levels(rgb(GREEN, 170), sequence=0))
    assert rig.colors() == {RED}
    rig.send(sync, sender="sync")
    assert rig.colors() == {GREEN}


@pytest.mark.parametrize("destination", [1, 2, 255])
def test_ledfx_sends_ddp_to_the_destination_that_its_user_picks(listen, destination):
    rig = listen("ddp", 960)
    rig.send(*ddp_frame(flat(picture(960)), 0x0B, destination=destination))
    assert rig.pixels() == picture(960)


def test_ledfx_sends_open_pixel_control_by_udp(listen):
    rig = listen("opc", 300)
    rig.send(opc(flat(picture(300))), opc(rgb(RED, 300), channel=2), b"\0\0")
    assert (rig.pixels(), rig.count("malformed")) == (picture(300), 1)
    rig.now = 2.5
    assert rig.colors() == {SHOW}


def test_openrgb_pushes_every_ddp_packet(listen):
    rig = listen("ddp", 500)
    rig.send(*ddp_frame(flat(picture(500)), 0x01, push="each"))
    assert rig.pixels() == picture(500)


def test_openrgb_fills_sacn_universes_to_the_last_channel_with_no_id(listen):
    rig = listen("sacn", 200, dmx_channels=512)
    rig.send(*(sacn(part, 1 + start // 512, sender=0) for start, part in cut(flat(picture(200)), 512)))
    assert rig.pixels() == picture(200)


@pytest.mark.parametrize("gap_s", [1 / 60, 1])
def test_a_stream_says_when_its_next_picture_is_due_though_each_comes_in_parts(listen, gap_s):
    rig = listen("artnet", 4, dmx_channels=6)
    for number in range(4):
        for universe in (0, 1):
            rig.now = number * gap_s + universe * 0.001
            rig.send(artnet(rgb(RED, 2), universe))
    rig.pixels()
    assert rig.source.next_change(0) == pytest.approx(gap_s, abs=0.002)
    rig.now += gap_s + 0.2
    rig.pixels()
    assert rig.source.next_change(0) == pytest.approx(2.3 - gap_s)


def test_a_host_that_is_held_stays_on_show_through_silence_until_it_lets_go(listen):
    rig = listen("ddp")
    rig.streams.hold(HOST)
    rig.send(ddp(rgb(RED, 4)))
    rig.now = 3600
    assert rig.colors() == {RED}
    rig.streams.release(HOST)
    assert rig.colors() == {SHOW}
