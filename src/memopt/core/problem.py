"""A problem instance: what a search may see, and apart from that, what scoring needs."""

from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

from memopt.core.arrays import Array, Rng
from memopt.core.budget import Budget
from memopt.core.encodings import Encoding


class Objective(Protocol):
    def evaluate(self, x: Array) -> float: ...


@runtime_checkable
class Noisy(Protocol):
    def drawing_from(self, rng: Rng) -> Objective:
        """The objective, with its noise drawn from a run's generator."""


@dataclass(frozen=True)
class Answers:
    """A benchmark's known results. They never reach a search."""

    optimum: float
    peaks: int | None = None  # The number of global optima, on a niching benchmark.
    radius: float = 0.0  # Solutions this close count as one peak.


@dataclass(frozen=True)
class Problem:
    identity: dict[str, Any]  # `name`, and what tells the instance from others of that name.
    encoding: Encoding
    objective: Objective
    budget: Budget  # The default: a benchmark's own protocol.
    maximise: bool = False
    answers: Answers | None = None
