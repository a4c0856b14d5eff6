"""CMA-ES. Equation numbers are those of Hansen, "The CMA Evolution Strategy: A Tutorial" (2016).

It samples with the Cholesky factor A of C, where the tutorial has C's eigenvectors, and whitens
steps with A's inverse (Krause, Arbonès and Igel, 2016). That is many times cheaper.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from memopt.core.arrays import Array, Record, Rng, dot, new_record, rank
from memopt.core.climb import BEST, ROUNDING, Climb
from memopt.core.encodings import Encoding, Real
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component, jit, vectorised
from memopt.core.parameters import NonNegative, Positive, Range
from memopt.core.values import INFEASIBLE, is_feasible
from memopt.local_search.common.batch import evaluate_rest, is_between_batches
from memopt.local_search.common.folding import fold, unfold
from memopt.local_search.common.matrices import (
    SMALLEST_VARIANCE,
    ParentDivisor,
    SizeFactor,
    check_matrices_fit,
    factorise,
    sizes,
)

TOLERANCE = 1e-14
FLAT_GENERATIONS = 3
SMALLEST_SIGMA = 1e-290

_RATES = ("mu_eff", "c_sigma", "d_sigma", "c_c", "c_1", "c_mu", "c_decay", "expected_norm")
_COUNTS = ("generation", "evaluated", "factor_every", "flat", "stalled", "ended")
_NUMBERS = np.dtype(
    [(n, float) for n in ("sigma", "record", "spread", *_RATES)] + [(n, np.int64) for n in _COUNTS]
)


@component
class Strategy(NamedTuple):
    """The distribution N(mean, σ² · scale C scale), and the generation that is being evaluated."""

    numbers: Record
    weights: Array
    mean: Array
    scale: Array
    covariance: Array  # Its lower triangle.
    factor: Array
    path_sigma: Array
    path_c: Array
    zs: Array
    ys: Array
    xs: Array
    fs: Array
    order: Array


@component
class Cmaes(NamedTuple):
    """CMA-ES as a local search. It can stop within a generation, and go on as if it had not.

    Parameters
    ----------
    step
        The first σ, as a share of the niche.
    size_factor
        A generation has 4 + size_factor · ln D points.
    parent_divisor
        One point in this many is a parent.
    active
        Whether the worst points shrink C.
    stops
        Whether it ends by itself: on converging, or when it cannot expect to reach the goal that
        the scheme has set.
    hope
        What it expects still to gain, as a multiple of the spread of a generation's values.
    retreats
        Whether points that fail alike, as under a yes-or-no constraint, rank by their distance
        from the best point.
    least_shrinkage
        It is not given up before σ has fallen to the first one over this. Far from a peak of a
        likelihood or a yield, the spread of the values says little about what can be gained.
    learning_factor
        It multiplies c₁ and c_μ. Above 1, C follows a bending valley sooner, but less steadily.
    """

    step: Positive
    size_factor: SizeFactor
    parent_divisor: ParentDivisor
    active: bool
    stops: bool
    hope: Positive
    retreats: bool = False
    least_shrinkage: NonNegative = 0.0
    learning_factor: Annotated[float, Range(0.01, 3)] = 1.0

    def idle_keys(self) -> dict[str, str]:
        keys = () if self.stops else ("hope", "least_shrinkage")
        return dict.fromkeys(keys, "it acts with stops=true only")

    def check(self, encoding: Encoding) -> None:
        check_matrices_fit(encoding)

    def allocate(self, encoding: Real) -> Strategy:
        return self.allocate_larger(encoding, 1)

    def allocate_larger(self, encoding: Real, multiple: int) -> Strategy:
        n = encoding.lower.size
        offspring, parents = sizes(n, self.size_factor, self.parent_divisor, multiple)
        return _new_strategy(n, offspring, parents, self.active, self.learning_factor)

    def has_converged(self, climb: Climb) -> bool:
        """The tutorial's TolFun, TolX and stagnation, in forms that no scale or offset changes."""
        es, numbers = climb.memory, climb.memory.numbers
        return numbers["generation"] > 0 and (
            numbers["flat"] >= FLAT_GENERATIONS
            or numbers["sigma"] < TOLERANCE
            or numbers["stalled"] > 60 + 30 * es.mean.size / es.fs.size
        )

    def begin(self, encoding: Real, climb: Climb) -> None:
        es = climb.memory
        for i in range(es.mean.size):
            es.mean[i] = unfold(encoding, i, climb.pair.xs[BEST, i])
            es.scale[i] = climb.scale(encoding, i)
            es.path_sigma[i] = es.path_c[i] = 0.0
            for j in range(i + 1):
                es.covariance[i, j] = es.factor[i, j] = 1.0 if i == j else 0.0
        es.numbers["sigma"] = self.step
        es.numbers["generation"] = es.numbers["evaluated"] = es.numbers["ended"] = 0
        es.numbers["flat"] = es.numbers["stalled"] = 0
        es.numbers["record"], es.numbers["spread"] = math.inf, 0.0

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        es = climb.memory
        while evaluations > 0 and evaluator.is_open() and not es.numbers["ended"]:
            if is_between_batches(es):
                sample(evaluator.encoding, es, rng)
            evaluations -= evaluate_rest(evaluator, climb, es, es.fs.size, evaluations)
            if is_between_batches(es):
                self.conclude(evaluator.encoding, climb, es)

    def conclude(self, encoding: Real, climb: Climb, es: Strategy) -> None:
        """Learn from a whole generation."""
        if self.retreats and is_feasible(climb.value()):
            _rank_failures(es, climb.pair.xs[BEST])
        _adapt(encoding, es)
        _watch_values(es)
        has_shrunk = self.least_shrinkage * es.numbers["sigma"] <= self.step
        is_hopeless = has_shrunk and climb.is_hopeless(self.hope * es.numbers["spread"])
        es.numbers["ended"] = self.stops and (is_hopeless or self.has_converged(climb))


def take_over(old: Strategy, new: Strategy) -> None:
    """Give one distribution to a strategy with another number of points. Called from Python."""
    for name in "mean", "scale", "covariance", "factor":
        getattr(new, name)[:] = getattr(old, name)
    new.numbers["sigma"] = old.numbers["sigma"]


def _new_strategy(n: int, offspring: int, parents: int, active: bool, faster: float) -> Strategy:
    raw = math.log(parents + 0.5) - np.log(np.arange(1, offspring + 1))  # (49)
    good, bad = raw[:parents], raw[parents:]
    mu_eff = good.sum() ** 2 / (good @ good)
    c_sigma = (mu_eff + 2) / (n + mu_eff + 5)  # (55)
    d_sigma = 1 + 2 * max(0, math.sqrt((mu_eff - 1) / (n + 1)) - 1) + c_sigma
    c_c = (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n)  # (56)
    c_1 = faster * 2 / ((n + 1.3) ** 2 + mu_eff)  # (57)
    c_mu = min(1 - c_1, faster * 2 * (mu_eff - 1.75 + 1 / mu_eff) / ((n + 2) ** 2 + mu_eff))  # (58)
    weights = np.zeros(offspring)
    weights[:parents] = good / good.sum()  # (53)
    if active and bad.size:
        mu_eff_bad = bad.sum() ** 2 / (bad @ bad)
        limits = 1 + c_1 / c_mu, 1 + 2 * mu_eff_bad / (mu_eff + 2), (1 - c_1 - c_mu) / (n * c_mu)
        weights[parents:] = -min(limits) * bad / bad.sum()  # (50) to (52)
    c_decay = c_1 + c_mu * weights.sum()
    expected_norm = math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n**2))

    numbers = new_record(_NUMBERS)
    rates = mu_eff, c_sigma, d_sigma, c_c, c_1, c_mu, c_decay, expected_norm
    for name, rate in zip(_RATES, rates, strict=True):
        numbers[name] = rate
    numbers["factor_every"] = max(1, int(1 / (2 * n * (c_1 + c_mu))))
    return Strategy(
        numbers=numbers,
        weights=weights,
        mean=np.zeros(n),
        scale=np.zeros(n),
        covariance=np.zeros((n, n)),
        factor=np.zeros((n, n)),
        path_sigma=np.zeros(n),
        path_c=np.zeros(n),
        zs=np.zeros((offspring, n)),
        ys=np.zeros((offspring, n)),
        xs=np.zeros((offspring, n)),
        fs=np.zeros(offspring),
        order=np.zeros(offspring, np.int64),
    )


@jit
def sample(encoding: Real, es: Strategy, rng: Rng) -> None:
    for k in range(es.fs.size):
        z = es.zs[k]
        for i in range(z.size):
            z[i] = rng.standard_normal()  # (38)
        for i in range(z.size):
            es.ys[k, i] = dot(es.factor[i, : i + 1], z)  # (39)
            step = es.numbers["sigma"] * es.scale[i] * es.ys[k, i]
            es.xs[k, i] = fold(encoding, i, es.mean[i] + step)  # (40)


@jit
def _rank_failures(es: Strategy, best: Array) -> None:
    failure = 0.0
    for f in es.fs:
        if not is_feasible(f):
            if failure and f != failure:
                return  # Their values tell the way back.
            failure = f
    for k in range(es.fs.size):
        squared = 0.0
        for i in range(best.size):
            squared += ((es.xs[k, i] - best[i]) / (es.numbers["sigma"] * es.scale[i] or 1.0)) ** 2
        if not is_feasible(es.fs[k]):
            es.fs[k] = INFEASIBLE * (1 + math.log1p(squared))


@jit
def _adapt(encoding: Real, es: Strategy) -> None:
    numbers, n = es.numbers, es.mean.size
    c_sigma, c_c, mu_eff = numbers["c_sigma"], numbers["c_c"], numbers["mu_eff"]
    numbers["generation"] += 1
    rank(es.fs, es.order)

    for i in range(n):
        push = math.sqrt(c_sigma * (2 - c_sigma) * mu_eff) * _recombine(es, es.zs, i)
        es.path_sigma[i] = (1 - c_sigma) * es.path_sigma[i] + push  # (43)
    length = math.sqrt(dot(es.path_sigma, es.path_sigma)) / numbers["expected_norm"]
    warmed_up = math.sqrt(1 - (1 - c_sigma) ** (2.0 * numbers["generation"]))
    h_sigma = 1.0 if length < (1.4 + 2 / (n + 1)) * warmed_up else 0.0

    for i in range(n):
        y = _recombine(es, es.ys, i)  # (41)
        es.mean[i] += numbers["sigma"] * es.scale[i] * y  # (42)
        push = h_sigma * math.sqrt(c_c * (2 - c_c) * mu_eff) * y
        es.path_c[i] = (1 - c_c) * es.path_c[i] + push  # (45)

    _update_covariance(
        es, 1 - numbers["c_decay"] + numbers["c_1"] * (1 - h_sigma) * c_c * (2 - c_c)
    )
    numbers["sigma"] *= math.exp(min(1.0, c_sigma / numbers["d_sigma"] * (length - 1)))  # (44)
    if numbers["generation"] % numbers["factor_every"] == 0:
        _normalise(es)
        factorise(es.covariance, es.factor)
    _limit_sigma(encoding, es)


@jit
def _watch_values(es: Strategy) -> None:
    numbers, best = es.numbers, es.fs[es.order[0]]
    most = es.fs[es.order[3 * es.fs.size // 4]]
    numbers["flat"] = numbers["flat"] + 1 if most <= best + ROUNDING * abs(best) else 0
    numbers["stalled"] = 0 if best < numbers["record"] else numbers["stalled"] + 1
    numbers["record"] = min(best, numbers["record"])
    if most < math.inf:  # It fades, as one generation's may be small by chance.
        numbers["spread"] = max(most - best, numbers["spread"] / 2)


@jit
def _recombine(es: Strategy, steps: Array, i: int) -> float:
    total = 0.0
    for k in range(es.weights.size):
        if es.weights[k] <= 0:
            break
        total += es.weights[k] * steps[es.order[k], i]
    return total


@vectorised
def _update_covariance(es: Strategy, kept: float) -> None:
    """Equation (47)."""
    n = es.mean.size
    for i in range(n):
        row, rank_one = es.covariance[i], es.numbers["c_1"] * es.path_c[i]
        for j in range(i + 1):
            row[j] = kept * row[j] + rank_one * es.path_c[j]
    for k in range(es.weights.size):
        weight, y, z = es.numbers["c_mu"] * es.weights[k], es.ys[es.order[k]], es.zs[es.order[k]]
        if weight == 0:
            break
        if weight < 0:
            weight *= n / dot(z, z)  # (46)
        for i in range(n):
            row, share = es.covariance[i], weight * y[i]
            for j in range(i + 1):
                row[j] += share * y[j]


@jit
def _normalise(es: Strategy) -> None:
    """Move C's overall size into σ. On noise or a plateau the two would drift apart for ever."""
    n = es.mean.size
    size = SMALLEST_VARIANCE
    for i in range(n):
        size += abs(es.covariance[i, i]) / n
    es.numbers["sigma"] *= math.sqrt(size)
    for i in range(n):
        es.path_c[i] /= math.sqrt(size)
        for j in range(i + 1):
            es.covariance[i, j] *= 1 / size


@jit
def _limit_sigma(encoding: Real, es: Strategy) -> None:
    """Steps longer than the box tell nothing, and an unbounded search must not overflow."""
    sigma, longest = max(es.numbers["sigma"], SMALLEST_SIGMA), 0.5 if encoding.bounded else 1e6
    for i in range(es.mean.size):
        spread = es.scale[i] * math.sqrt(abs(es.covariance[i, i]))
        if sigma * spread > longest * encoding.width(i):
            sigma = longest * encoding.width(i) / spread
    es.numbers["sigma"] = sigma
