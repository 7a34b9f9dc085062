"""`tblab lab` ends when told to, whatever it is doing, and leaves no kernel behind.

A busy machine widens each of these moments. The tests hold them open instead.
"""

import os
import re
import secrets
import signal
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import pytest
from harness import PATIENCE, Lab, fetch, serving, wait_until
from ports import reserve_port
from sockets import describe

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it finds threads in /proc")


@dataclass
class Server(Lab):
    process: subprocess.Popen
    requests: ThreadPoolExecutor

    def ask_without_waiting(self, path: str, method: str = "GET") -> None:
        self.requests.submit(self.api, path, method)

    def start_kernel(self) -> str:
        kernel = self.api("kernels", "POST")["id"]
        wait_until(self.kernels, "the kernel to start")
        return kernel

    def kernels(self) -> list[int]:
        processes = subprocess.check_output(["ps", "-Awwo", "pid,args"], text=True)
        ours = rf"^ *(\d+) .* --kernel {re.escape(str(self.folder.parent))}/"
        return [int(pid) for pid in re.findall(ours, processes, re.M)]

    def threads(self) -> set[int]:
        return {int(path.name) for path in Path(f"/proc/{self.process.pid}/task").iterdir()}

    def check_ends(self, status: int = 0) -> None:
        assert self.process.wait(PATIENCE) == status
        wait_until(lambda: not self.kernels(), "the kernels to end")


@pytest.fixture
def server(tblab, tmp_path) -> Iterator[Server]:
    port, token, folder = reserve_port(), secrets.token_hex(), tmp_path / "course"
    url, command = f"http://127.0.0.1:{port}/", [tblab, "lab", "--no-browser", f"--port={port}"]
    env = os.environ | {"JUPYTER_TOKEN": token, "TBLAB_STATE": str(tmp_path / "state")}
    with (
        ThreadPoolExecutor() as requests,
        serving([*command, folder], url + "api", cwd=tmp_path, env=env) as process,
    ):
        yield Server(url, token, folder, process, requests)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGHUP], ids=lambda each: each.name)
def test_stopping_lab_stops_its_kernels(server, ending):
    server.start_kernel()
    server.process.send_signal(ending)
    assert server.process.wait(PATIENCE) == 0
    assert not server.kernels()


def test_the_shut_down_menu(server):
    server.start_kernel()
    server.ask_without_waiting("shutdown", "POST")
    server.check_ends()


def test_while_a_kernel_restarts(server):
    kernel = server.start_kernel()
    (process,) = server.kernels()
    os.kill(process, signal.SIGSTOP)  # as slow to stop as a kernel can be
    server.ask_without_waiting(f"kernels/{kernel}/restart", "POST")
    wait_until(lambda: is_signalled(process), "the restart to begin")
    server.process.terminate()
    server.check_ends()


def is_signalled(process: int) -> bool:
    return int(describe(process, "pending"), 16) != 0


@on_linux
def test_while_a_request_is_in_a_worker_thread(server):
    for number in range(5000):
        (server.folder / f"{number}.txt").touch()
    before = server.threads()
    server.ask_without_waiting("contents")
    wait_until(lambda: server.threads() - before, "the listing to start")
    server.process.terminate()
    server.check_ends()


@on_linux
def test_a_signal_that_does_not_interrupt_the_loop(server):
    """One that comes just before the loop sleeps has the same effect as one on another thread."""
    before = server.threads()
    fetch(server.url + "lab/api/translations", server.token)  # leaves an idle thread
    os.kill(max(server.threads() - before), signal.SIGTERM)
    server.check_ends()


def test_a_server_that_is_stuck_is_ended(server, tmp_path):
    server.start_kernel()
    settings = tmp_path / "state/config/lab/user-settings/@jupyterlab/apputils-extension"
    settings.mkdir(parents=True)
    os.mkfifo(pipe := settings / "themes.jupyterlab-settings")  # like a disk that does not answer
    server.requests.submit(fetch, server.url + "lab/api/settings", server.token)
    with pipe.open("w"):  # which returns once the server is reading
        server.process.terminate()
        server.check_ends(status=1)
