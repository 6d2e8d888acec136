"""Hosts for a test cluster: network namespaces on a bridge, or else this machine's loopback.

The bridge is made only where `make` has put the tests into a network of their own, with no way out.
"""

import contextlib
import os
import shutil
import socket
import subprocess
from typing import NamedTuple

import psutil


class Host(NamedTuple):
    address: str
    prefix: list
    """Put before a command, to run it on this host."""


def has_own_network():
    addresses = (each for name in psutil.net_if_addrs().values() for each in name)
    outward = any(a.family == socket.AF_INET and a.address != "127.0.0.1" for a in addresses)
    return bool(os.environ.get("PHRASEMILL_OWN_NETWORK") and shutil.which("ip")) and not outward


def _ip(*commands):
    for command in commands:
        subprocess.run(["ip", *command.split()], check=True)


@contextlib.contextmanager
def hosts(workers, hidden):
    """Yield this host, and then the workers'. In namespaces they find the folder `hidden` empty."""
    if not has_own_network():
        yield [Host("127.0.0.1", [])] * (1 + workers)
        return
    found = [Host("10.77.0.1", [])]
    with contextlib.ExitStack() as stack:
        _ip("link add mill type bridge", "address add 10.77.0.1/24 dev mill", "link set mill up")
        stack.callback(_ip, "link delete mill")
        for number in range(2, 2 + workers):
            name, address = f"worker{number}", f"10.77.0.{number}"
            _ip(f"netns add {name}", f"link add {name} type veth peer name eth0 netns {name}")
            stack.callback(_ip, f"link delete {name}", f"netns delete {name}")
            _ip(f"link set {name} master mill up", f"-n {name} address add {address}/24 dev eth0")
            _ip(f"-n {name} link set eth0 up", f"-n {name} link set lo up")
            hide = ["sh", "-c", 'mount -t tmpfs none "$0" && exec "$@"', hidden]
            found.append(Host(address, ["ip", "netns", "exec", name, *hide]))
        yield found
