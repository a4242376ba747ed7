"""A network that leads nowhere, for multicast, broadcast and port 80."""

import os
import socket
import subprocess
import sys

import pytest

OURS = "10.9.0.1"
_UNSHARE = ["unshare", "--map-root-user", "--net", "sh", "-c"]
_NETWORK = (
    "ip link set lo up && ip link add near type veth peer name far && ip link set far up && ip link set near up"
    f" && ip address add {OURS}/24 dev near && ip route add default dev near"
)


def run_isolated(module, *args):
    try:
        subprocess.run([*_UNSHARE, _NETWORK], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("this machine lets us make no network namespace")
    command = [*_UNSHARE, f'{_NETWORK} && exec "$0" -m "$@"', sys.executable, module, *map(str, args)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr


def require_isolation():
    assert {name for _, name in socket.if_nameindex()} >= {"near", "far"}, "not in the test's own namespace"


def ip(arguments):
    return subprocess.check_output(["ip", *arguments.split()], text=True)
