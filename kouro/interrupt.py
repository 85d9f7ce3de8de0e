"""Ctrl-C ends a run promptly, even while a library's compiled code holds on to it."""

import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from kouro import terminal

_GRACE_SECONDS = 4  # for the run to unwind, and to tell Prefect


@contextmanager
def prompt_interrupt() -> Iterator[None]:
    """If the block is still running a moment after Ctrl-C, end the process. The store is safe against that."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    # Python runs its handlers only between bytecodes, but writes each signal to this socket at once.
    signals, listener = socket.socketpair()
    signals.setblocking(False)
    before = signal.set_wakeup_fd(signals.fileno(), warn_on_full_buffer=False)
    ended = threading.Event()
    threading.Thread(target=_watch, args=(listener, ended), daemon=True).start()
    try:
        yield
    except KeyboardInterrupt:
        terminal.print_interrupted()
        raise
    finally:
        ended.set()
        signal.set_wakeup_fd(before)
        signals.close()


def _watch(listener: socket.socket, ended: threading.Event) -> None:
    with listener:
        while (received := listener.recv(1)) and received[0] != signal.SIGINT:
            pass
    if received and not ended.wait(_GRACE_SECONDS):
        terminal.print_interrupted()
        os._exit(terminal.INTERRUPTED)
