import socket

import pytest
from sacn import sACNsender
from stupidArtnet import StupidArtnet

from ledfx.errors import InputError
from tests.network.rig import ART_POLL, ART_SYNC, BLACK, GREEN, HOST, RED, SHOW, artnet, rgb, sacn, sacn_sync, until


@pytest.mark.parametrize("channels", [510, 512])
def test_171_red_pixels_over_two_universes_from_stupidartnet(listen, channels):
    rig, levels = listen("artnet", 171, dmx_channels=channels), rgb(RED, 171)
    for universe, part in enumerate((levels[:channels], levels[channels:])):
        StupidArtnet(HOST, universe, 512, port=rig.port).send(part.ljust(512, b"\x77"))
    rig.wait(2)
    assert rig.colors() == {RED}


@pytest.mark.parametrize("channels", [510, 512])
def test_171_red_pixels_over_two_universes_from_sacn_which_then_says_goodbye(listen, monkeypatch, channels):
    rig, levels = listen("sacn", 171, dmx_channels=channels), rgb(RED, 171)
    monkeypatch.setattr("sacn.sending.sender_socket_udp.DEFAULT_PORT", rig.port)
    sender = sACNsender(HOST, 0, universeDiscovery=False)  # which would be broadcast
    for universe, part in enumerate((levels[:channels], levels[channels:]), 1):
        sender.activate_output(universe)
        sender[universe].multicast, sender[universe].destination, sender[universe].dmx_data = False, HOST, tuple(part)
    sender.start()
    try:
        rig.wait(2)
        assert rig.colors() == {RED}
        sender.manual_flush = True
        sender.deactivate_output(1)
        assert rig.colors() == {RED}
        sender.deactivate_output(2)
        until(lambda: rig.colors() == {SHOW})
    finally:
        sender.stop()


def test_other_universes_take_nothing_over(listen):
    rig = listen("artnet sacn", sacn_universe=7, artnet_universe=0x123)
    rig.send(artnet(rgb(RED, 4), 0x23), artnet(rgb(RED, 4), 0x124))
    rig.send(sacn(rgb(RED, 4), 1), protocol="sacn")
    assert (rig.colors(), rig.count("malformed")) == ({SHOW}, 0)
    rig.send(artnet(rgb(RED, 4), 0x123))
    assert rig.colors() == {RED}
    rig.now = 1
    rig.send(sacn(rgb(GREEN, 4), 7), protocol="sacn")
    assert rig.colors() == {GREEN}


def test_too_few_universes_are_left(listen):
    with pytest.raises(InputError, match="--sacn-universe: 171 pixels need universes 63999–64000"):
        listen("sacn", 171, sacn_universe=63_999)


def test_each_universe_has_its_own_newest_sender(listen):
    rig = listen("artnet", 2, dmx_channels=3)
    rig.send(artnet(rgb(RED), 0), artnet(rgb(RED), 1))
    rig.now = 1
    rig.send(artnet(rgb(GREEN), 1), sender="second")
    for rig.now, second in ((2, GREEN), (3.6, RED)):
        rig.send(artnet(rgb(RED), 0), artnet(rgb(RED), 1))
        assert rig.pixels() == [RED, second]


def test_a_higher_priority_beats_a_newer_sender_until_it_times_out(listen):
    rig = listen("sacn")
    rig.send(sacn(rgb(RED, 4), priority=150))
    for rig.now, color in ((1, RED), (2, RED), (3, GREEN)):
        rig.send(sacn(rgb(GREEN, 4), sender=2, sequence=rig.now))
        assert rig.colors() == {color}


@pytest.mark.parametrize("packet", [sacn, artnet])
@pytest.mark.parametrize(
    ("then", "now", "shown"),
    [(9, 10, True), (9, 9, True), (9, 8, False), (255, 1, True), (2, 250, False), (99, 1, True)],
)
def test_late_packets_are_dropped_but_a_restarted_sender_is_not(listen, packet, then, now, shown):
    rig = listen(packet.__name__)
    rig.send(packet(rgb(RED, 4), sequence=then), packet(rgb(GREEN, 4), sequence=now))
    assert rig.colors() == {GREEN if shown else RED}


def test_an_artnet_sequence_of_zero_does_not_count(listen):
    rig = listen("artnet")
    rig.send(artnet(rgb(RED, 4), sequence=5), artnet(rgb(GREEN, 4)))
    assert rig.colors() == {GREEN}


def test_previews_and_other_start_codes_are_not_levels(listen):
    rig = listen("sacn")
    rig.send(sacn(rgb(RED, 4), previewData=True), sacn(rgb(RED, 4), dmxStartCode=0xDD))
    assert (rig.colors(), rig.count("malformed")) == ({SHOW}, 0)


@pytest.mark.parametrize("protocol", ["sacn", "artnet"])
def test_levels_wait_for_sync_only_while_it_comes(listen, protocol):
    rig, numbers = listen(protocol, 2, dmx_channels=3), iter(range(1, 99))
    sync = ART_SYNC if protocol == "artnet" else sacn_sync(9)

    def send(color):
        for n in (0, 1):
            data = rgb(color)
            rig.send(artnet(data, n) if protocol == "artnet" else sacn(data, n + 1, 1, next(numbers), sync_universe=9))

    send(RED)
    assert rig.colors() == {RED}
    rig.send(sync)
    send(GREEN)
    rig.send(ART_POLL if protocol == "artnet" else sacn_sync(8))
    assert rig.colors() == {RED}
    rig.send(sync)
    assert rig.colors() == {GREEN}
    for rig.now in (2, 4):
        send(BLACK)
    assert rig.colors() == {BLACK}


def test_artsync_from_stupidartnet(listen):
    rig = listen("artnet")
    client = StupidArtnet(HOST, 0, 12, artsync=True, port=rig.port)
    client.send(rgb(RED, 4))
    client.if_sync = False
    client.send(rgb(GREEN, 4))
    rig.wait(3)
    assert rig.colors() == {RED}
    client.send_artsync()
    rig.wait(4)
    assert rig.colors() == {GREEN}


def test_artpoll_lists_every_universe_and_is_not_amplified(listen):
    rig = listen("artnet", 1000, artnet_universe=0x1FD)
    rig.send(*[ART_POLL] * 20)
    replies, found = [rig.socket().recv(1500) for _ in range(2)], []
    for number, reply in enumerate(replies, 1):
        assert (len(reply), reply[:10], reply[10:14]) == (239, b"Art-Net\0\0\x21", socket.inet_aton(HOST))
        assert (reply[26:32], reply[174], reply[211]) == (b"ledfx\0", 0x80, number)
        found += [reply[18] << 8 | reply[19] << 4 | low for low in reply[190 : 190 + reply[173]]]
    assert (found, rig.colors()) == (list(range(0x1FD, 0x203)), {SHOW})
    rig.socket().setblocking(False)
    with pytest.raises(BlockingIOError):
        rig.socket().recv(1500)


@pytest.mark.parametrize("packet", [sacn, artnet])
def test_every_truncation_before_the_levels_is_counted_and_dropped(listen, packet):
    rig, good = listen(packet.__name__), packet(rgb(RED, 4))
    cut = [good[:length] for length in range(good.index(rgb(RED, 4)) + 1)]
    rig.send(*cut, good[:4] + b"x" + good[5:])
    assert (rig.colors(), rig.count("malformed")) == ({SHOW}, len(cut) + 1)
