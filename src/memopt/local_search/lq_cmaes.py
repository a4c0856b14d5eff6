"""CMA-ES with a linear-quadratic model that saves evaluations.

It follows Hansen, "A Global Surrogate Assisted CMA-ES" (2019). The points of a generation are
evaluated in the model's order, until the model is seen to rank the latest points well.
"""

import math
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Rng, dot
from memopt.core.climb import Climb
from memopt.core.encodings import Encoding, Real
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component, jit
from memopt.core.parameters import Fraction, SampleSize
from memopt.core.values import is_feasible
from memopt.local_search.cmaes import Cmaes, Strategy, sample
from memopt.local_search.common.batch import evaluate_rest, is_between_batches
from memopt.local_search.common.folding import fold
from memopt.local_search.quadratic_model import Model

FEWEST_POINTS, FEWEST_RANKED = 4, 15  # For a first model, and for judging one.


@component
class Assisted(NamedTuple):
    strategy: Strategy
    model: Model
    wanted: Array  # One number: the evaluations of this generation before the model is judged.
    steps: Array  # As `zs`, in which the step to the model's minimum may be shortened.
    predictions: Array


@component
class LqCmaes(NamedTuple):
    """CMA-ES for a costly objective: a quadratic model ranks most points without evaluating them.

    Parameters
    ----------
    cmaes
        The search that it assists.
    agreement
        The model is trusted when Kendall's τ between it and the latest values reaches this.
    most_terms
        A model that would need more terms does without the products of two variables.
    """

    cmaes: Cmaes
    agreement: Fraction
    most_terms: SampleSize

    def check(self, encoding: Encoding) -> None:
        self.cmaes.check(encoding)

    def allocate(self, encoding: Real) -> Assisted:
        return self.allocate_larger(encoding, 1)

    def allocate_larger(self, encoding: Real, multiple: int) -> Assisted:
        es = self.cmaes.allocate_larger(encoding, multiple)
        return Assisted(
            strategy=es,
            model=Model.of(es.mean.size, es.fs.size, self.most_terms),
            wanted=np.zeros(1, np.int64),
            steps=np.zeros_like(es.xs),
            predictions=np.zeros(max(es.fs.size, FEWEST_RANKED)),
        )

    def has_converged(self, climb: Climb) -> bool:
        return self.cmaes.has_converged(
            Climb(climb.pair, climb.reach, climb.memory.strategy, climb.goal)
        )

    def begin(self, encoding: Real, climb: Climb) -> None:
        self.cmaes.begin(
            encoding, Climb(climb.pair, climb.reach, climb.memory.strategy, climb.goal)
        )
        climb.memory.model.counts[0] = climb.memory.model.counts[1] = climb.memory.wanted[0] = 0

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        memory, es, wanted = climb.memory, climb.memory.strategy, climb.memory.wanted
        while evaluations > 0 and evaluator.is_open() and not es.numbers["ended"]:
            if wanted[0] == 0:
                _new_generation(evaluator.encoding, memory, rng)
            first = es.numbers["evaluated"]
            spent = evaluate_rest(evaluator, climb, es, wanted[0], evaluations)
            evaluations -= spent
            for k in range(first, first + spent):
                _remember(memory, k)
            if is_between_batches(es) and self.is_ranked(memory):
                inner = Climb(climb.pair, climb.reach, es, climb.goal)
                self.cmaes.conclude(evaluator.encoding, inner, es)
                wanted[0] = 0

    def is_ranked(self, memory: Assisted) -> bool:
        """Either fill in the generation's values, or ask for half as many evaluations again."""
        es, model, done = memory.strategy, memory.model, memory.wanted[0]
        if done == es.fs.size:
            return True
        model.fit(es)
        count = min(model.size(), max(FEWEST_RANKED, min(int(1.2 * done), 3 * es.fs.size // 4)))
        lowest = math.inf
        for k in range(done):
            lowest = min(lowest, es.fs[k]) if is_feasible(es.fs[k]) else -math.inf
        if not (lowest > -math.inf and _kendall(memory, count) >= self.agreement):
            _sort_by_model(memory, done)
            es.numbers["evaluated"] = done  # The batch grows, and goes on from here.
            memory.wanted[0] = min(es.fs.size, done + (done + 1) // 2)
            return False
        least = math.inf
        for k in range(es.fs.size):
            es.fs[k] = model.predict(memory.steps[k])
            least = min(least, es.fs[k])
        for k in range(es.fs.size):
            es.fs[k] = lowest + (es.fs[k] - least)
        return True


@jit
def _new_generation(encoding: Real, memory: Assisted, rng: Rng) -> None:
    es, model = memory.strategy, memory.model
    sample(encoding, es, rng)
    for k in range(es.fs.size):
        for i in range(es.mean.size):
            memory.steps[k, i] = es.zs[k, i]
    if model.size() >= FEWEST_POINTS:
        model.fit(es)
        if model.minimum(model.z):
            _inject(encoding, memory, model.z)
        _sort_by_model(memory, 0)
    # The paper begins with one. Two keep a second worker busy.
    memory.wanted[0] = min(es.fs.size, max(2 + es.fs.size // 50, FEWEST_POINTS - model.size()))


@jit
def _inject(encoding: Real, memory: Assisted, z: Array) -> None:
    """The first point becomes this one. CMA-ES learns from it as from a step of usual length."""
    es, dim = memory.strategy, z.size
    share = min(1.0, (math.sqrt(dim) + 2 * dim / (dim + 2)) / (math.sqrt(dot(z, z)) or 1.0))
    for i in range(dim):
        y = dot(es.factor[i, : i + 1], z)
        memory.steps[0, i], es.zs[0, i], es.ys[0, i] = z[i], share * z[i], share * y
        es.xs[0, i] = fold(encoding, i, es.mean[i] + es.numbers["sigma"] * es.scale[i] * y)


@jit
def _remember(memory: Assisted, k: int) -> None:
    es, model = memory.strategy, memory.model
    if is_feasible(es.fs[k]):
        model.counts[0] += 1
        row = model.latest(0)
        model.values[row] = es.fs[k]
        for i in range(es.mean.size):
            y = dot(es.factor[i, : i + 1], memory.steps[k])
            model.points[row, i] = es.mean[i] + es.numbers["sigma"] * es.scale[i] * y


@jit
def _sort_by_model(memory: Assisted, first: int) -> None:
    """Order the points that are not yet evaluated, the most promising first."""
    es, predictions = memory.strategy, memory.predictions
    for k in range(first, es.fs.size):
        predictions[k] = memory.model.predict(memory.steps[k])
    for k in range(first, es.fs.size):
        best = k
        for other in range(k, es.fs.size):
            best = other if predictions[other] < predictions[best] else best
        predictions[k], predictions[best] = predictions[best], predictions[k]
        for rows in memory.steps, es.zs, es.ys, es.xs:
            for i in range(es.mean.size):
                rows[k, i], rows[best, i] = rows[best, i], rows[k, i]


@jit
def _kendall(memory: Assisted, count: int) -> float:
    """τ between the model and the values of the latest points."""
    model, predictions, total = memory.model, memory.predictions, 0.0
    for a in range(count):
        model.whiten(memory.strategy, model.latest(a))
        predictions[a] = model.predict(model.z)
        for b in range(a):
            rises = model.values[model.latest(a)] - model.values[model.latest(b)]
            total += np.sign(rises) * np.sign(predictions[a] - predictions[b])
    return total / (count * (count - 1) / 2) if count > 2 else 0.0
