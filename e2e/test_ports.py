"""Tests that run side by side must never be given the same port."""

import socket
import subprocess
import sys
from pathlib import Path

from ports import reserve_port

RESERVE = "from ports import reserve_port; print(*[reserve_port() for _ in range(5)])"


def test_ports_are_reserved_before_any_server_binds_them():
    ours = [reserve_port() for _ in range(5)]
    printed = subprocess.check_output([sys.executable, "-c", RESERVE], cwd=Path(__file__).parent)
    assert len({*ours, *map(int, printed.split())}) == 10
    for port in ours:
        socket.create_server(("127.0.0.1", port)).close()
