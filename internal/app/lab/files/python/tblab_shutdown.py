"""A server extension that makes the server end when it is told to.

Left alone, Jupyter Server 2.21 can wait for ever in three ways, each likelier on a busy machine:

- Nothing wakes its loop for a signal that comes just before it sleeps, or on another thread.
- Cleaning up fails if a kernel is starting or restarting, and the loop is then never stopped.
- A request that is unfinished when the loop stops keeps a worker thread, for which Python waits.
"""

import asyncio
import os
import signal
import socket
import threading
import time
from typing import Any

from tblab_kernels import kill_all

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
# Seconds. Jupyter gives a kernel five to stop, and a restart that is under way takes as long.
PATIENCE = 20


class Shutdown:
    def __init__(self, app: Any) -> None:
        self.app = app
        self.loop: asyncio.AbstractEventLoop = app.io_loop.asyncio_loop
        self.jupyter_cleanup, self.jupyter_serve = app._cleanup, app.start_ioloop
        self.signals, self.wakeup = socket.socketpair()
        self.cleaning = False

    def install(self) -> None:
        self.app._cleanup, self.app.start_ioloop = self.clean_up, self.serve
        self.wakeup.setblocking(False)
        signal.set_wakeup_fd(self.wakeup.fileno())
        for number in STOP_SIGNALS:
            signal.signal(number, lambda *_: None)  # watch hears of it through the socket
        threading.Thread(target=self.watch, name="tblab shutdown", daemon=True).start()

    def watch(self) -> None:
        """Has a thread of its own, so that the limit holds even if the loop is stuck."""
        while self.signals.recv(1)[0] not in STOP_SIGNALS:
            pass
        self.loop.call_soon_threadsafe(self.stop)

        time.sleep(PATIENCE)
        try:
            kill_all()
            os.write(2, f"tblab lab: not stopped after {PATIENCE} s, so ending by force\n".encode())
        finally:
            os._exit(1)

    def stop(self) -> None:
        if not self.cleaning:
            self.app.stop()

    async def clean_up(self) -> None:
        """Both a signal and File > Shut Down come here."""
        self.cleaning = True
        self.wakeup.send(bytes([signal.SIGTERM]))  # starts the limit, if no signal has
        try:
            await self.settle_kernels()
            await self.jupyter_cleanup()
        except Exception:
            self.app.log.exception("The server could not clean up")
        finally:
            kill_all()

    async def settle_kernels(self) -> None:
        kernels = self.app.kernel_manager

        def changes() -> list[Any]:
            restarts = [kernels.get_kernel(name).ready for name in kernels.list_kernel_ids()]
            return [*kernels._pending_kernels.values(), *restarts]

        while not all(change.done() for change in changes()):
            await asyncio.sleep(0.05)
        kernels._pending_kernels.clear()  # a start that failed stays listed

    def serve(self) -> None:
        """Ends as asyncio.run does, by cancelling what is unfinished."""
        self.jupyter_serve()
        self.loop.set_exception_handler(lambda *_: None)  # Tornado reports each cancellation
        unfinished = asyncio.all_tasks(self.loop)
        for task in unfinished:
            task.cancel()
        # Even with none, one more turn of the loop releases the threads of those just finished.
        turn = self.loop.create_task(asyncio.sleep(0))
        self.loop.run_until_complete(asyncio.wait([*unfinished, turn]))


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(app: Any) -> None:
    Shutdown(app).install()
