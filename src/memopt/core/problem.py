"""A problem instance: what a search may see, and apart from that, what scoring needs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

from memopt.core.arrays import Array, Rng
from memopt.core.budget import Budget
from memopt.core.encodings import Encoding
from memopt.core.python_objective.caller import PythonObjective


class Objective(Protocol):
    def evaluate(self, x: Array) -> float: ...


@runtime_checkable
class MadeForRun(Protocol):
    def for_run(self, rng: Rng) -> Objective:
        """The objective of one run, which draws any noise from that run's generator."""


@dataclass(frozen=True)
class Answers:
    """A benchmark's known results. They never reach a search."""

    optimum: float
    peaks: int | None = None  # The number of global optima, on a niching benchmark.
    radius: float = 0.0  # Solutions this close count as one peak.
    targets: tuple[float, ...] = ()  # Errors, of which the share reached is a run's score.
    places: Sequence[Sequence[float]] = ()  # Of the global optima in 1-D and 2-D, for pictures.


@dataclass(frozen=True)
class Verdict:
    """A run's answer, checked from scratch and put in the user's terms."""

    metrics: dict[str, float]
    message: str = ""
    rows: Sequence[Sequence[object]] = ()  # For a file of its own.


@dataclass(frozen=True)
class Problem:
    """One instance: its objective, the encoding of its solutions, and its default budget."""

    identity: dict[str, Any]  # `name`, and what tells the instance from others of that name.
    encoding: Encoding
    objective: Objective | PythonObjective
    budget: Budget  # The default: a benchmark's own protocol.
    maximise: bool = False
    answers: Answers | None = None
    start: Array | None = None  # A first guess, or one in each row, for the first population.
    grain: Array | float = 0.0  # Along each axis, a step below which the value does not change.
    ideal: float | None = None  # A value that the instance itself proves unbeatable. It ends a run.
    # From a solution of ideal value, the next instance to try with the rest of the budget, if any.
    harder: "Callable[[Array], Problem | None] | None" = None
    gauges: Callable[[Array], dict[str, float]] | None = None  # More curves, from the members.
    decode: Callable[[Array], Array] | None = None  # From the search's variables to the user's.
    verify: Callable[[Array], Verdict] | None = None
    settle: Callable[[Array], Array] | None = None  # To where a point is evaluated, if elsewhere.
    rechecked: bool = False  # Whether two evaluations go to seeing if the objective is noisy.
    may_round: bool = False  # Whether descents look out for rounded values or inputs.
    noisy: bool = False  # It is known to be, so no value proves that a target is reached.
    present: Callable[[Array], Any] | None = None  # From those to the user's own names and items.
