"""How the server, the runner and the grader connect to a kernel."""

import os
import tempfile
from typing import Any

from jupyter_client.manager import KernelManager

# Leaves room for our own names in a socket's path, which has at most 103 bytes on macOS.
LONGEST_PARENT = 70


class PrivateKernelManager(KernelManager):
    """Uses Unix sockets in a folder of the kernel's own, in place of TCP ports.

    Jupyter releases the ports it picks before the kernel binds them, so kernels that start
    together can be given the same one. Any account on the machine can also read from them.
    """

    def __init__(self, **kwargs: Any) -> None:
        fits = len(os.fsencode(tempfile.gettempdir())) <= LONGEST_PARENT
        self._sockets = tempfile.TemporaryDirectory(prefix="tblab-", dir=None if fits else "/tmp")
        super().__init__(transport="ipc", ip=os.path.join(self._sockets.name, "socket"), **kwargs)

    def cleanup_connection_file(self) -> None:
        """Runs when the kernel stops for good, and not when it restarts."""
        super().cleanup_connection_file()
        self._sockets.cleanup()
