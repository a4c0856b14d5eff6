"""The start of a worker process."""

import os
import signal
import threading
import time


def prepare_worker() -> None:
    """Its parent alone answers Ctrl-C. If the parent is killed, the worker must not live on."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with, args=(os.getppid(),), daemon=True).start()


def _exit_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)
