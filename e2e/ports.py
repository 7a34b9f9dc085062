"""Ports for the tests' servers, which bind them some seconds after they are chosen."""

import atexit
import socket
from contextlib import suppress

# Below the range from which the system gives ports to other programs.
PORTS = range(20_000, 32_000)


def reserve_port() -> int:
    """Returns a free TCP port that no other call returns, in any process, while this one lives.

    The UDP port of the same number is the lock: it leaves the TCP port free for the server.
    """
    for port in PORTS:
        with (
            socket.socket(type=socket.SOCK_DGRAM) as lock,
            socket.socket() as trial,
            suppress(OSError),
        ):
            lock.bind(("127.0.0.1", port))
            trial.bind(("127.0.0.1", port))
            atexit.register(lock.dup().close)
            return port
    raise OSError(f"no port is free in {PORTS}")
