"""What must be true of a running kernel's connection, whichever command started it."""

import json
import re
import stat
import subprocess
from pathlib import Path


def describe(process: int | str, field: str) -> str:
    return subprocess.check_output(["ps", "-wwo", f"{field}=", "-p", str(process)], text=True)


def parent(process: int | str) -> int:
    return int(describe(process, "ppid"))


def kernel_of(pid_file: Path) -> int:
    """Returns the process ID of the kernel whose running cell wrote its own to the file."""
    return parent(parent(pid_file.read_text()))  # GoNB stands between


def private_sockets(kernel: int) -> Path:
    """Checks that the kernel listens only where its owner can reach it, and returns that folder."""
    (path,) = re.findall(r"--kernel (.*) --go_work=", describe(kernel, "args"))
    connection = json.loads(Path(path).read_text())
    assert connection["transport"] == "ipc"
    folder = Path(connection["ip"]).parent
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    assert [entry.is_socket() for entry in folder.iterdir()] == [True] * 5
    return folder
