"""The start of a worker process."""

import os
import signal
import sys
import threading
import time
from contextlib import suppress


def prepare_worker(leads_group: bool = False) -> None:
    """Its parent alone answers Ctrl-C. If the parent is killed, the worker must not live on."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with, args=(os.getppid(), leads_group), daemon=True).start()


def _exit_with(parent: int, leads_group: bool = False) -> None:
    if sys.platform == "win32":  # There, an orphan goes on naming its dead parent.
        import _winapi

        with suppress(OSError):  # It has ended already.
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.2)
        if leads_group:  # The programs that it has started end with it.
            os.killpg(0, signal.SIGKILL)
    os._exit(1)
