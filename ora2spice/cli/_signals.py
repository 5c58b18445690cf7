"""Ending a command in good order, whichever signal asks for that."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# `kill`, a terminal that closes, and Ctrl-Break on Windows.
_ENDINGS = ("SIGTERM", "SIGHUP", "SIGBREAK")


@contextmanager
def interruptible() -> Iterator[None]:
    """Take those signals for Ctrl-C, so that workers and simulators end and scratch files go.

    A signal that the caller handles or ignores, as `nohup` does, is left to the caller.
    """
    ours = threading.current_thread() is threading.main_thread()
    known = [getattr(signal, name) for name in _ENDINGS if ours and hasattr(signal, name)]
    numbers = [number for number in known if signal.getsignal(number) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
