"""The server's manager of one GoNB kernel."""

from typing import Any

from jupyter_server.services.kernels.kernelmanager import ServerKernelManager
from tblab_sockets import PrivateKernelManager


class KernelManager(PrivateKernelManager, ServerKernelManager):
    """GoNB does not announce a start, so a kernel ended in mid-cell would still count as busy.

    The server connects a page to a busy kernel without waiting until its output gets through.
    """

    # Jupyter's asynchronous managers derive from its blocking one.
    async def restart_kernel(self, *args: Any, **kwargs: Any) -> None:  # type: ignore[override]
        self.execution_state = "idle"  # after a crash, the page reconnects during the restart
        await super().restart_kernel(*args, **kwargs)
        self.execution_state = "idle"  # the old kernel may have begun another cell as it stopped
