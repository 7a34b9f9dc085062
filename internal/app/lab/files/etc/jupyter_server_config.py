"""The server's settings that JSON cannot hold."""

import signal

# A closed terminal must stop the server in good order: GoNB kernels outlive one that dies.
for number in (signal.SIGHUP, signal.SIGINT):
    signal.signal(number, lambda *_: signal.raise_signal(signal.SIGTERM))
