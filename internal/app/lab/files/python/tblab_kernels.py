"""The server's manager of one GoNB kernel."""

import contextlib
import os
import signal
from typing import Any

from jupyter_server.services.kernels.kernelmanager import ServerKernelManager
from tblab_sockets import PrivateKernelManager


class KernelManager(PrivateKernelManager, ServerKernelManager):
    """GoNB does not announce a start, so a kernel ended in mid-cell would still count as busy.

    The server connects a page to a busy kernel without waiting until its output gets through.
    """

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        MANAGERS.add(self)

    def cleanup_connection_file(self) -> None:
        super().cleanup_connection_file()
        MANAGERS.discard(self)

    # Jupyter's asynchronous managers derive from its blocking one.
    async def restart_kernel(self, *args: Any, **kwargs: Any) -> None:  # type: ignore[override]
        self.execution_state = "idle"  # after a crash, the page reconnects during the restart
        await super().restart_kernel(*args, **kwargs)
        self.execution_state = "idle"  # the old kernel may have begun another cell as it stopped


# Of the kernels that have not been shut down, with those that the server does not list yet.
MANAGERS: set[KernelManager] = set()


def kill_all() -> None:
    """Ends those kernels and their cells at once. It needs no event loop."""
    for manager in list(MANAGERS):
        if process := getattr(manager.provisioner, "process", None):
            with contextlib.suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)
        manager.cleanup_connection_file()
