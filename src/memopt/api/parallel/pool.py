"""Worker processes for one call. They take lambdas and closures, and each can be ended alone."""

import math
import os
import pickle
import signal
import sys
import threading
import time
from collections import deque
from contextlib import ExitStack, suppress
from multiprocessing.connection import wait
from typing import Any

import cloudpickle

from memopt.api.parallel import worker
from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.objective.called import Failure, failed

POLL_SECONDS = 0.2  # A dead worker's pipe stays open if a program of its own has inherited it.
_PICKLING = threading.Lock()


class Pool:
    """It is `Workers`. A point fails if it takes over `timeout`, or with a `catch`, its worker."""

    def __init__(self, function: worker.Bound, size: int, timeout: float | None) -> None:
        self.size = self.width = size
        self.timeout, self.outlives_workers = timeout or math.inf, bool(function.catch)
        self._setup = pickled(function), bool(timeout or function.catch)
        self._processes: list[_Process] = []
        self._queue: deque[tuple[int, Array]] = deque()

    def start(self) -> None:
        if not self._processes:
            self._processes.extend(_Process(*self._setup) for _ in range(self.size))
            while not any(process.is_ready for process in self._processes):
                self.collect(POLL_SECONDS)

    def submit(self, ticket: int, x: Array) -> None:
        self._queue.append((ticket, x))
        self._hand_out()

    def collect(self, seconds: float) -> list[tuple[int, Any]]:
        self._hand_out()
        soonest = min(process.deadline for process in self._processes) - time.monotonic()
        pipes = [process.pipe for process in self._processes]
        readable = wait(pipes, max(0, min(seconds, soonest, POLL_SECONDS)))
        ended = []
        for k, process in enumerate(self._processes):
            ticket = process.ticket
            try:
                if process.pipe in readable or process.has_died():
                    value = process.receive()
                elif time.monotonic() >= process.deadline:
                    value = failed(f"it was ended at the timeout of {self.timeout:g} s")
                    self._replace(k)
                else:
                    continue
            except (EOFError, OSError):
                value = self._bury(k)
            if ticket is not None:
                ended.append((ticket, value))
        return ended

    def cancel(self) -> list[int]:
        waiting = [ticket for ticket, _ in self._queue]
        self._queue.clear()
        return waiting

    def close(self) -> None:
        for process in self._processes:
            process.kill()

    def _hand_out(self) -> None:
        for process in self._processes:
            if self._queue and process.is_ready and process.ticket is None:
                with suppress(OSError):  # It has died while idle, which is no fault of this point.
                    process.send(*self._queue[0], self.timeout)
                    self._queue.popleft()

    def _replace(self, k: int) -> None:
        self._processes[k].kill()
        self._processes[k] = _Process(*self._setup)

    def _bury(self, k: int) -> Any:
        from joblib.externals.loky.process_executor import TerminatedWorkerError

        dead = self._processes[k]
        how = dead.end()
        if not dead.is_ready:
            raise TerminatedWorkerError(f"A worker {how} before it had loaded the function.")
        self._replace(k)
        if self.outlives_workers:
            return failed(f"its worker {how}")
        advice = "With catch=, its point would count as failed, and the search would go on."
        return Failure(TerminatedWorkerError(f"A worker {how}. {advice}"))


class _Process:
    def __init__(self, function: bytes, is_apart: bool) -> None:
        from joblib.externals.loky.backend import get_context  # Only here, as it slows the start.

        context = get_context("loky")  # Unlike "spawn", it does not run the user's script again.
        self.pipe, theirs = context.Pipe()
        self._process = context.Process(target=worker.serve, args=(theirs, function, is_apart))
        self._process.start()
        theirs.close()
        self.is_ready, self.deadline, self._next_look = False, math.inf, 0.0
        self.ticket: int | None = None

    def send(self, ticket: int, x: Array, timeout: float) -> None:
        self.pipe.send(x)
        self.ticket, self.deadline = ticket, time.monotonic() + timeout

    def receive(self) -> Any:
        """Its first message says whether it could load the function."""
        if not self.pipe.poll():
            raise EOFError
        value, trace = pickle.loads(self.pipe.recv_bytes())
        if trace:
            value.__cause__ = WorkerTraceback(f"\n\n{trace}")
            if not self.is_ready:
                raise RuntimeError(f"A worker could not load the function: {value!r}") from value
        self.is_ready, self.ticket, self.deadline = True, None, math.inf
        return Failure(value) if trace else value

    def has_died(self) -> bool:
        if (now := time.monotonic()) < self._next_look:
            return False
        self._next_look = now + POLL_SECONDS
        return not self._process.is_alive()

    def end(self) -> str:
        """How it has died."""
        self._process.join(POLL_SECONDS)
        self.kill()
        if (code := self._process.exitcode) >= 0:
            return f"exited with code {code}"
        return f"died of signal {-code} ({signal.strsignal(-code)})"

    def kill(self) -> None:
        """With the programs that it has started: its descendants, and the orphans of its group."""
        import psutil

        if self.pipe.closed:
            return
        pid, family = self._process.pid, []
        with suppress(psutil.Error):
            if self._process.is_alive():
                family.append(root := psutil.Process(pid))
                root.suspend()  # So that it starts no more.
                family += root.children(recursive=True)
        if sys.platform != "win32":
            with suppress(OSError):  # It has no group of its own.
                os.killpg(pid, signal.SIGKILL)
        for member in family:
            with suppress(psutil.Error):
                member.kill()
        self._process.join()
        self.pipe.close()


class WorkerTraceback(Exception):
    """Where in a worker an exception was raised."""


def pickled(function: worker.Bound) -> bytes:
    """With the code itself, if the function's module is one that a worker could not import."""
    name = getattr(function.fun, "__module__", None) or "__main__"
    with _PICKLING, ExitStack() as stack:
        is_by_value = name == "__main__" or name in cloudpickle.list_registry_pickle_by_value()
        if name in sys.modules and not is_by_value and not _can_be_found(name):
            cloudpickle.register_pickle_by_value(sys.modules[name])
            stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        try:
            return cloudpickle.dumps(function)
        except (TypeError, pickle.PicklingError) as cause:
            raise InputError(
                f"The objective cannot be sent to workers: {cause}. Give a thread pool's map."
            ) from None


def _can_be_found(module: str) -> bool:
    parts, path = module.split("."), None
    for depth in range(1, len(parts) + 1):
        specs = (finder.find_spec(".".join(parts[:depth]), path) for finder in sys.meta_path)
        if not (spec := next(filter(None, specs), None)):
            return False
        path = spec.submodule_search_locations or []
    return True
