import os
import random
import socket
import struct
from contextlib import suppress

import pytest

from ledfx.errors import InputError
from ledfx.network import tcp
from ledfx.network.protocols import PORTS
from tests.network import rig as wire
from tests.network.namespace import OURS, run_isolated
from tests.network.rig import GREEN, RED, hung_up, opc, openrgb, rgb, until

FUZZ_ROUNDS = int(os.environ.get("LEDFX_FUZZ_ROUNDS", "20"))
_TWO_COLORS = struct.pack("<H8B", 2, *RED, 0, *GREEN, 0)
VALID = {
    "ddp": [wire.ddp(rgb(RED, 4)), wire.ddp(bytes(8), 4, 0x50, 0x1B) + b"time", wire.ddp(b"", 0, 0x42, 0, 251)],
    "sacn": [wire.sacn(rgb(RED, 4))[:140], wire.sacn(rgb(RED), 2, sync_universe=9), wire.sacn_sync(9)],
    "artnet": [wire.artnet(rgb(RED, 4)), wire.artnet(bytes(512), 1, 5), wire.ART_SYNC, wire.ART_POLL],
    "opc": [opc(rgb(RED, 4)), opc(bytes(12), 1, 2), opc(b"abc", 0, 255)],
    "openrgb": [
        *(openrgb(1, b"\4\0\0\0"), openrgb(150), openrgb(1052, bytes(8))),
        *(openrgb(1050, bytes(4) + _TWO_COLORS), openrgb(1051, bytes(8) + _TWO_COLORS)),
    ],
}


def mutated(chance, packet):
    data = bytearray(packet)
    for _ in range(chance.randrange(3)):
        place = chance.randrange(min(len(data), 130) + 1)
        match chance.randrange(6):
            case 0:
                del data[place:]
            case 1:
                data[place:place] = chance.randbytes(chance.randrange(9))
            case _:
                data[place : place + 1] = [chance.choice([0, 1, 0x40, 0x7F, 0x80, 0xFF, chance.randrange(256)])]
    return bytes(data)


@pytest.mark.parametrize("protocol", PORTS)
def test_fuzzing_breaks_nothing(listen, protocol):
    rig, chance, taken_over = listen(protocol, 171), random.Random(1), False
    for _ in range(FUZZ_ROUNDS):
        rig.now += chance.choice([0.2, 3])
        packets = [mutated(chance, chance.choice(VALID[protocol])) for _ in range(50)]
        if protocol in ("opc", "openrgb"):
            for start in range(0, len(packets), 5):
                with rig.connect() as client, suppress(OSError):
                    client.sendall(b"".join(packets[start : start + 5]))
                    client.shutdown(socket.SHUT_WR)
                    hung_up(client)
        else:
            rig.send(*packets)
        taken_over |= rig.live.changed.is_set()
        assert (len(rig.pixels()), rig.crashes) == (171, [])
    assert taken_over
    assert rig.count("malformed") > FUZZ_ROUNDS


@pytest.mark.parametrize("protocol", PORTS)
def test_a_port_in_use_is_a_clear_error(listen, protocol):
    port = listen(protocol).port
    with pytest.raises(InputError, match=f"port {port}: the port is in use; .* --{protocol}-port"):
        listen(protocol, port=port)


def test_one_connection_too_many_is_closed_and_the_others_go_on(listen):
    rig = listen("opc")
    clients = [rig.connect() for _ in range(tcp.MAX_CONNECTIONS + 1)]
    assert hung_up(clients.pop())
    clients[-1].sendall(opc(rgb(RED, 4)))
    until(lambda: rig.colors() == {RED})


def test_a_message_that_never_ends_loses_its_connection(listen, monkeypatch):
    monkeypatch.setattr(tcp, "MESSAGE_TIMEOUT_S", 0.05)
    rig = listen("opc")
    client = rig.connect()
    client.sendall(opc(rgb(RED, 4))[:-1])
    assert hung_up(client)
    assert rig.count("malformed") == 1


def test_a_client_that_reads_no_replies_is_dropped(listen):
    rig = listen("openrgb", 1000)
    client = rig.connect()
    client.sendall(openrgb(1052, bytes(8)) + openrgb(1) * 2000)
    until(lambda: rig.count("packets") > 1 and rig.count("protocol") is None)
    assert rig.count("packets") < 2000


@pytest.mark.parametrize(
    "story",
    [
        *(f"sacn_by_multicast {host}" for host in ("127.0.0.1", "0.0.0.0", OURS)),
        "artnet_by_broadcast 0.0.0.0",
        "remote_after_our_address_changes",
    ],
)
def test_in_a_network_of_our_own(story):
    run_isolated("tests.network.isolated", *story.split())
