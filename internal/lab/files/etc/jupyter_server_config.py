"""Makes a closed terminal stop the server in good order: GoNB kernels outlive one that dies."""

import signal

for number in (signal.SIGHUP, signal.SIGINT):
    signal.signal(number, lambda *_: signal.raise_signal(signal.SIGTERM))
