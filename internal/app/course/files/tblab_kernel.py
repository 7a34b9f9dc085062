"""A GoNB kernel for students' code: limited in time, output and memory, and ended whole."""

import contextlib
import ctypes
import os
import queue
import re
import resource
import subprocess
import sys
import time
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import psutil
from jupyter_client.blocking.client import BlockingKernelClient
from tblab_sockets import PrivateKernelManager

MOST_OUTPUT = 1 << 20  # characters from one cell
LIMITS = {resource.RLIMIT_DATA: 2 << 30, resource.RLIMIT_FSIZE: 1 << 28, resource.RLIMIT_CORE: 0}
COLOUR = re.compile(r"\x1b\[[0-9;]*m")
PR_SET_CHILD_SUBREAPER = 36


@dataclass
class Run:
    """What a cell printed, whether it reported an error, and why it was stopped if it was."""

    text: str
    failed: bool
    stopped: str


def apply_limits() -> None:
    for kind, most in LIMITS.items():
        with contextlib.suppress(ValueError, OSError):  # lower already, or not enforced here
            resource.setrlimit(kind, (most, most))


def end_descendants(spare: Collection[psutil.Process] = ()) -> None:
    """Kills what this process started, and what those started, until nothing new appears."""
    for _ in range(100):
        running = []
        for process in psutil.Process().children(recursive=True):
            with contextlib.suppress(psutil.Error):
                if process not in spare and process.status() != psutil.STATUS_ZOMBIE:
                    process.kill()
                    running.append(process)
        if not running:
            return
        time.sleep(0.02)


class Kernel:
    """Starts on first use, and again after stop. It keeps all its files under scratch."""

    def __init__(self, scratch: Path):
        self.scratch = scratch
        self.manager: PrivateKernelManager | None = None
        self.client: BlockingKernelClient | None = None
        self.processes: list[psutil.Process] = []  # the kernel's own
        if sys.platform == "linux":  # orphans then stay descendants, even in a session of their own
            ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)

    def start(self) -> BlockingKernelClient:
        connection = str(self.scratch / "kernel.json")
        self.manager = PrivateKernelManager(kernel_name="tblab", connection_file=connection)
        self.manager.start_kernel(
            cwd=str(self.scratch / "work"),
            env=os.environ | {"TMPDIR": str(self.scratch), "GOPROXY": "off"},
            preexec_fn=apply_limits,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.client = self.manager.blocking_client()
        self.client.start_channels(hb=False)
        self.client.wait_for_ready(timeout=180)
        self.processes = psutil.Process().children(recursive=True)
        return self.client

    def stop(self) -> None:
        if self.client is not None:
            self.client.stop_channels()
        if self.manager is not None and self.manager.has_kernel:
            self.manager.shutdown_kernel(now=True)
        self.client = self.manager = None
        end_descendants()
        with contextlib.suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass

    def run(self, source: str, timeout: float) -> Run:
        """Runs a cell. If it has to be stopped, the kernel stops too, and forgets everything."""
        client = self.client or self.start()
        assert self.manager is not None
        request = client.execute(source, allow_stdin=False, stop_on_error=False)
        deadline = time.monotonic() + timeout
        printed, complaints = list[str](), list[str]()  # apart, since their order is not kept
        size, failed, stopped = 0, False, ""
        while not stopped:
            try:
                message = client.get_iopub_msg(timeout=0.5)
            except queue.Empty:
                message = {}
                if not self.manager.is_alive():
                    stopped = "ended the kernel"
            if message and message["parent_header"].get("msg_id") == request:
                content = message["content"]
                if content.get("execution_state") == "idle":
                    break
                if message["msg_type"] == "stream":
                    (printed if content["name"] == "stdout" else complaints).append(content["text"])
                elif message["msg_type"] == "error":
                    failed = True
                    complaints.append("\n" + content["evalue"])
                if message["msg_type"] != "execute_input":
                    size += len(str(content))
            if size > MOST_OUTPUT:
                stopped = "printed too much"
            elif time.monotonic() > deadline:
                stopped = f"was still running after {timeout:g} s"
        if stopped:
            self.stop()
        else:
            end_descendants(spare=self.processes)
        return Run(COLOUR.sub("", "".join(printed + complaints)), failed, stopped)
