"""The base of the local searches that are written as Python generators. They run uncompiled."""

import math
from abc import ABC, abstractmethod
from collections.abc import Generator
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from memopt.core.arrays import Array, Record, Rng
from memopt.core.climb import Climb
from memopt.core.encodings import Real
from memopt.core.evaluation import Evaluation, Outputs
from memopt.core.evaluator import Evaluator
from memopt.core.protocols import Region


class Answer(NamedTuple):
    """For each point that a search has asked about."""

    fs: Array
    evaluations: tuple[Evaluation, ...]  # Only if the search wants more than values.

    def gradient(self) -> Array | None:
        """At the first point, if the objective gives one."""
        return self.evaluations[0].gradient if self.evaluations else None


# It yields points in the user's variables, one a row.
Search = Generator[Array, Answer, None]


@dataclass
class Request:
    search: Search | None = None
    us: Array | None = None  # The points that it waits for. None before it has begun.
    fs: list[float] = field(default_factory=list)
    evaluations: tuple[Evaluation, ...] = ()


class Generated(ABC):
    wanted: ClassVar[Outputs] = ()  # It gets those that the objective offers.

    @abstractmethod
    def search(self, region: Region, climb: Climb, reach: Array) -> Search: ...

    def allocate(self, encoding: Real) -> Request:
        return Request()

    def begin(self, encoding: Real, climb: Climb) -> None:
        vars(climb.memory).update(vars(Request()))

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        request, box = climb.memory, evaluator.encoding
        caller = evaluator.bridge.caller()
        region = caller.objective.constraints if caller else Unconstrained(box, evaluator.tally)
        wanted = tuple(name for name in self.wanted if caller and name in caller.objective.outputs)
        if request.us is None and evaluations:
            reach = np.array([climb.scale(box, i) for i in range(climb.reach.size)])
            request.search = self.search(region, climb, reach)
            _resume(request, region, box, None)
        while evaluations > 0 and evaluator.is_open() and request.search:
            us = request.us[len(request.fs) :][: evaluator.allowance(evaluations)]
            with caller.keeping(wanted) if wanted else nullcontext([]) as made:
                evaluator.evaluate_all(us, fs := np.empty(len(us)))
            request.evaluations += tuple(made)
            climb.offer(us[best := fs.argmin()], fs[best])
            request.fs += fs.tolist()
            evaluations -= len(us)
            if len(request.fs) == len(request.us):
                _resume(request, region, box, Answer(np.array(request.fs), request.evaluations))


def _resume(request: Request, region: Region, box: Real, answer: Answer | None) -> None:
    assert request.search
    try:
        with np.errstate(all="ignore"):
            us = region.encode(
                next(request.search) if answer is None else request.search.send(answer)
            )
    except (StopIteration, np.linalg.LinAlgError):
        us = box.blank(0)
    if not (us.size and np.isfinite(us).all()):
        request.search = None
    request.us = np.ascontiguousarray(us.clip(box.lower, box.upper) if box.bounded else us)
    request.fs, request.evaluations = [], ()


class Unconstrained:
    """The region of a compiled objective, which has only bounds."""

    lower = upper = np.zeros(0)
    is_spent = False

    def __init__(self, box: Real, tally: Record) -> None:
        self.tally = tally
        far = np.full(box.lower.size, math.inf)
        self.bounds = (box.lower, box.upper) if box.bounded else (-far, far)
        self.origin = np.zeros(far.size)

    def point(self, u: Array, reach: Array) -> tuple[Array, Array]:
        return u.copy(), reach

    def encode(self, xs: Array) -> Array:
        return xs

    def values(self, x: Array) -> Array:
        return self.lower

    def jacobian(self, x: Array, values: Array, steps: Array) -> Array:
        return np.zeros((0, x.size))

    def signed(self, x: Array, values: Array, jacobian: Array, scale: Array) -> Array:
        return values

    def tolerance(self, x: Array) -> Array:
        return self.lower
