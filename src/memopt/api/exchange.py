"""Between an `AskTell` and its search, which runs in a thread. The two take turns."""

import threading
from collections.abc import Sequence
from queue import SimpleQueue
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from memopt.api import session
from memopt.api.call import Call
from memopt.core.arrays import Array

Told = list[tuple[list[float], float]]


class Exchange:
    """It does not refer to its owner, which can so be collected."""

    def __init__(self) -> None:
        self.told: Told = []  # Values that the search does not have.
        self._questions: SimpleQueue[Any] = SimpleQueue()
        self._answers: SimpleQueue[Any] = SimpleQueue()
        self._news: Any = None  # What the search waits for, its result, or an exception.

    def begin(self, call: Call) -> None:
        self.columns = call.function.space.lower.size
        threading.Thread(target=self._serve, args=(call,), daemon=True).start()

    def abandon(self) -> None:
        self._answers.put(None)

    @property
    def news(self) -> Any:
        if self._news is None:
            self._news = self._questions.get()
        if isinstance(self._news, BaseException):
            raise self._news
        return self._news

    @property
    def done(self) -> bool:
        return isinstance(self.news, OptimizeResult)

    def _reply(self, answer: list[Any]) -> None:
        self._news = None
        self._answers.put(answer)
        _ = self.news

    def _serve(self, call: Call) -> None:
        try:
            self._questions.put(session.run(call))
        except BaseException as error:
            self._questions.put(error)

    def _wait(self, question: object) -> Any:
        self._questions.put(question)
        if (answer := self._answers.get()) is None:
            raise GeneratorExit
        return answer


class BatchExchange(Exchange):
    """It is a `Batch`: the search goes on when all its points are told."""

    def begin(self, call: Call) -> None:
        if call.checkpoint:
            self.told = call.checkpoint.notes.setdefault("told", [])
        super().begin(call)
        self.tell([])

    def __call__(self, xs: Array) -> Sequence[float]:
        return self._wait(xs)

    def waiting(self) -> Array:
        if self.done:
            return np.empty((0, self.columns))
        return self.news[[value is None for value in self._values()]]

    def tell(self, told: Told) -> None:
        self.told += told
        if not self.done and None not in (values := self._values()):
            self.told.clear()
            self._reply(values)

    def _values(self) -> list[float | None]:
        told: dict[tuple[float, ...], list[float]] = {}
        for x, f in self.told:
            told.setdefault(tuple(x), []).append(f)
        return [fs.pop(0) if (fs := told.get(tuple(x))) else None for x in self.news.tolist()]


class StreamExchange(Exchange):
    """It is `Workers`, of which as many are free as the owner asks points for."""

    def __init__(self) -> None:
        super().__init__()
        self._out: dict[int, Array] = {}  # By their tickets.
        self._wanted = 0

    def begin(self, call: Call) -> None:
        super().begin(call)
        _ = self.news
        self._inherited = list(self._out)  # From a checkpoint. Their jobs may have been lost.

    def waiting(self) -> Array:
        return self._rows(list(self._out))

    def more(self, count: int) -> Array:
        earlier, self._wanted = set(self._out), count
        self._reply([])
        tickets, self._wanted = [ticket for ticket in self._out if ticket not in earlier], 0
        if not tickets:
            left = [ticket for ticket in self._inherited if ticket in self._out]
            tickets, self._inherited = left[:count], left[count:]
        return self._rows(tickets)

    def tell(self, told: Told) -> None:
        ended = []
        for x, f in told:
            ticket = next(ticket for ticket, out in self._out.items() if out.tolist() == x)
            del self._out[ticket]
            ended.append((ticket, f))
        if self.done:  # As at a target, while points were out.
            self.told += told
        else:
            self._reply(ended)

    def _rows(self, tickets: list[int]) -> Array:
        return np.array([self._out[ticket] for ticket in tickets]).reshape(-1, self.columns)

    @property
    def width(self) -> int:
        return len(self._out) + self._wanted

    def start(self) -> None:
        """The owner is always ready."""

    def submit(self, ticket: int, x: Array) -> None:
        self._out[ticket], self._wanted = x, max(0, self._wanted - 1)

    def collect(self, seconds: float) -> list[tuple[int, Any]]:
        return self._wait("values")

    def cancel(self) -> list[int]:
        return []
