"""Multicast, broadcast and changing addresses. test_sockets.py runs this in a network namespace that leads nowhere."""

import socket
import sys
from contextlib import closing

from sacn import sACNsender
from stupidArtnet import StupidArtnet

from ledfx.devices.remote import relay
from ledfx.layout.loading import build_layout
from tests.network.namespace import OURS, ip, require_isolation
from tests.network.rig import ART_POLL, GREEN, RED, Rig, rgb, sacn_sync, strip, until

UNIVERSES = 30  # more than one socket may join
SYNC = 200


def groups():
    return ip("maddress show dev near").count("239.255.")


def sacn_by_multicast(host):
    with closing(Rig("sacn", strip(UNIVERSES), host, 5568, dmx_channels=3)) as rig:
        if host == "127.0.0.1":
            assert "239.255." not in ip("maddress")
            return
        assert groups() == UNIVERSES
        sender = sACNsender(OURS, 0, universeDiscovery=False, sync_universe=SYNC)
        for universe in range(1, UNIVERSES + 1):
            sender.activate_output(universe)
            sender[universe].multicast = True

        def flush(color):
            for universe in range(1, UNIVERSES + 1):
                sender[universe].dmx_data = color
            sender.flush()

        for color in (RED, GREEN, RED):
            flush(color)
            until(lambda color=color: rig.colors() == {color})
        with rig.stalled(), socket.socket(type=socket.SOCK_DGRAM) as desk:
            desk.sendto(sacn_sync(SYNC), (f"239.255.0.{SYNC}", rig.port))  # so that the sync's group is read first
            flush(GREEN)
        until(lambda: rig.colors() == {GREEN})
        assert groups() == UNIVERSES + 1, "the sync universe's"
    assert groups() == 0


def artnet_by_broadcast(host):
    with closing(Rig("artnet", strip(4), host, 16454)) as rig, socket.socket(type=socket.SOCK_DGRAM) as desk:
        StupidArtnet("10.9.0.255", 0, 12, broadcast=True, port=rig.port).send(rgb(RED, 4))
        until(lambda: rig.colors() == {RED})
        desk.bind((OURS, 6454))
        desk.settimeout(5)
        with socket.socket(type=socket.SOCK_DGRAM) as poller:
            poller.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
            poller.sendto(ART_POLL, ("255.255.255.255", rig.port))
        assert desk.recv(1500)[8:14] == b"\0\x21" + socket.inet_aton(OURS)


def remote_after_our_address_changes():
    """The wire's far end is tapped, as it has no host."""
    relay.LOOKUP_AGAIN_S = 0.05
    table = {"remote": [{"protocol": "ddp", "host": "10.9.0.2"}], "pixel": [{"x": 0, "remote": "remote1"}]}
    with socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM) as wire:
        wire.bind(("far", 0x0800))
        wire.settimeout(15)
        sender = relay.Relay(build_layout(table).remotes)
        for address, color in ((OURS, RED), ("10.9.0.7", GREEN)):
            ip("address flush dev near")
            ip(f"address add {address}/24 dev near")
            ip("neighbour replace 10.9.0.2 lladdr 02:00:00:00:00:02 dev near")
            sender.send([rgb(color)])
            while not (packet := wire.recv(1500)).endswith(rgb(color)):
                pass
            assert packet[12:16] == socket.inet_aton(address)
        sender.close(keep=False)


if __name__ == "__main__":
    require_isolation()
    globals()[sys.argv[1]](*sys.argv[2:])
