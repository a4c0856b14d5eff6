"""What noisy values say about true ones."""

import math
from dataclasses import dataclass

import numpy as np

from memopt.core.arrays import Array
from memopt.core.encodings import Real
from memopt.core.run import Run
from memopt.core.values import is_feasible
from memopt.schemes.common.seeding import evaluate, sample_at

SIGNIFICANT = 2.5  # Standard errors.
POINTS_PER_TERM, MOST_TERMS = 4, 500  # Of a quadratic model.
TRUSTED = 2  # The model's minimum may lie so many standard deviations from its points' centre.


@dataclass(frozen=True)
class Estimate:
    x: Array
    f: float
    error: float  # The standard error of `f`.

    def beats(self, other: "Estimate") -> bool:
        gap = other.f - self.f
        return gap == math.inf or gap > SIGNIFICANT * math.hypot(self.error, other.error)


def estimate(run: Run, x: Array, calls: int) -> Estimate:
    """From fresh calls. A point that mostly fails has no value."""
    return estimate_all(run, [x], calls)[0]


def estimate_all(run: Run, xs: list[Array], calls: int) -> list[Estimate]:
    """As one batch, with no other points but those that must fill its last round."""
    before = run.evaluations
    points, fs = np.repeat(xs, calls, axis=0), np.full(len(xs) * calls, math.inf)
    with run.sparing():
        if isinstance(run.encoding, Real):
            fs = sample_at(run, points)[1]
        else:
            evaluate(run, points, fs)
    fs = fs[: run.evaluations - before]
    return [_mean(x, fs[k * calls : (k + 1) * calls]) for k, x in enumerate(xs)]


def _mean(x: Array, fs: Array) -> Estimate:
    if 2 * (sound := fs[is_feasible(fs)]).size <= fs.size:
        return Estimate(x, math.inf, math.inf)
    error = sound.std(ddof=1) / math.sqrt(sound.size) if sound.size > 1 else math.inf
    return Estimate(x, float(sound.mean()), float(error))


@dataclass(frozen=True)
class Model:
    """A quadratic in z, where x = centre + axes · (deviations * z) whitens the fitted points."""

    centre: Array
    axes: Array
    deviations: Array
    gradient: Array
    hessian: Array

    def point(self, z: Array) -> Array:
        return self.centre + self.axes @ (self.deviations * z)

    def minimum(self) -> Array:
        """Near the centre."""
        curvatures, turn = np.linalg.eigh(self.hessian)
        slopes = self.gradient @ turn
        steps = -slopes / np.maximum(curvatures, abs(slopes) / TRUSTED + 1e-300)
        return self.point(turn @ steps)


def fitted_model(xs: Array, fs: Array) -> Model | None:
    """None if the points are too few."""
    xs, fs = xs[is_feasible(fs)], fs[is_feasible(fs)]
    dim = xs.shape[1]
    rows, columns = np.triu_indices(dim)
    terms = 1 + dim + rows.size
    if terms > MOST_TERMS or fs.size < POINTS_PER_TERM * terms:
        return None
    centre = xs.mean(axis=0)
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(xs.T)))
    deviations = np.sqrt(variances.clip(1e-16 * variances[-1] + 1e-300))
    zs = (xs - centre) @ axes / deviations
    design = np.column_stack([np.ones(fs.size), zs, zs[:, rows] * zs[:, columns]])
    fit = np.linalg.lstsq(design, fs - np.median(fs))[0]
    hessian = np.zeros((dim, dim))
    hessian[rows, columns] = fit[1 + dim :]
    return Model(centre, axes, deviations, fit[1 : 1 + dim], hessian + hessian.T)
