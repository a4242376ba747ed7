import asyncio
import json

import pytest
from ddp import ID, DDPConnection, PixelConfig

from tests.network.rig import BLACK, GREEN, HOST, RED, SHOW, ddp, rgb


def test_a_frame_of_several_packets_from_python_led_ddp(listen):
    rig = listen("ddp", 1000)
    picture = [(n % 256, n // 256, 7) for n in range(1000)]

    async def send():
        client = await DDPConnection.create(f"{HOST}:{rig.port}", PixelConfig.default(), ID.DEFAULT, f"{HOST}:0")
        await client.write(b"".join(map(bytes, picture)))
        await client.close()

    asyncio.run(send())
    rig.wait(3)
    assert rig.pixels() == picture


@pytest.mark.parametrize("kind", [0x00, 0x01, 0x0B, 0x0D, 0x24, 0x8B])
def test_packets_that_never_push_are_shown_whatever_they_call_rgb(listen, kind):
    rig = listen("ddp", 2)
    rig.send(ddp(rgb(RED), flags=0x40, kind=kind), ddp(rgb(GREEN), offset=3, flags=0x40, kind=kind))
    assert rig.pixels() == [RED, GREEN]


def test_a_sender_that_pushes_is_shown_only_then_until_it_gives_that_up(listen):
    rig = listen("ddp")
    rig.send(ddp(rgb(RED, 4)), ddp(rgb(GREEN, 4), flags=0x40))
    assert rig.colors() == {RED}
    rig.send(ddp(b""))
    assert rig.colors() == {GREEN}
    for rig.now in (2, 3):
        rig.send(ddp(rgb(RED, 4), flags=0x40))
    assert rig.colors() == {RED}


def test_the_parts_of_a_frame_may_come_from_different_ports(listen):
    rig = listen("ddp", 2)
    rig.send(ddp(rgb(RED), flags=0x40))
    rig.now = 0.01
    rig.send(ddp(rgb(GREEN), offset=3), sender="second")
    assert rig.pixels() == [RED, GREEN]


def test_timecodes_white_and_surplus_pixels(listen):
    rig = listen("ddp", 3)
    timed = ddp(rgb(RED), flags=0x51)
    rig.send(timed[:10] + b"time" + timed[10:], ddp(rgb(GREEN, 9), offset=6))
    assert rig.pixels() == [RED, BLACK, GREEN]
    rig.send(ddp(bytes([250, 0, 1, 10]), offset=4, kind=0x1B))
    assert rig.pixels() == [RED, (255, 10, 11), GREEN]


def test_packets_for_someone_else_take_nothing_over(listen):
    rig = listen("ddp")
    rig.send(ddp(b""), ddp(rgb(RED), offset=0xFFFF_FFFF), ddp(b"{} ", destination=250), ddp(rgb(RED), flags=0x45))
    rig.send(ddp(b"cat", flags=0x48))
    assert (rig.colors(), rig.count("malformed")) == ({SHOW}, 0)


def test_malformed_packets_are_counted_and_dropped(listen):
    rig, good = listen("ddp"), ddp(rgb(RED, 4))
    rig.send(b"", good[:9], good[:-1])
    assert (rig.colors(), rig.count("malformed")) == ({SHOW}, 3)


def test_a_status_query_is_answered(listen):
    rig = listen("ddp")
    rig.send(ddp(b"", flags=0x42, destination=251))
    reply = rig.socket().recv(1500)
    assert (reply[0], reply[3], json.loads(reply[10:])["status"]["man"]) == (0x45, 251, "ledfx")
