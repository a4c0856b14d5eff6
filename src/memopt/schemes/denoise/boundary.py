"""Under noise, feasible points keep away from an active constraint. Their model leads onto it."""

from functools import lru_cache

import numpy as np

from memopt.core.arrays import Array
from memopt.core.jit.decorators import off_the_clock
from memopt.core.run import Run
from memopt.schemes.denoise.estimates import Model

FARTHEST = 4  # Standard deviations from the points' centre, along each of their axes.
ACTIVE = 1e-4  # A constraint within so many is met with equality.
MOST_ITERATIONS = 30


def minimum_on_boundary(run: Run, model: Model) -> Array | None:
    """The model's least feasible point, unless that is on no inequality."""
    region, box, dim = run.region, run.encoding, model.centre.size
    if not (region and region.has_inequalities) or region.is_released or region.is_spent:
        return None
    with off_the_clock():
        from scipy.optimize import approx_fprime, minimize  # Only here, as it slows the start.

    limits = np.r_[region.lower, -region.upper]
    is_limited = np.isfinite(limits) & ~np.tile(region.structure.is_solved, 2)

    @lru_cache(maxsize=dim + 2)
    def at(*z: float) -> tuple[Array, bool]:
        """How far inside each inequality and bound it is, and whether it is feasible."""
        u = model.point(np.array(z))
        (x,), excess = region.solutions(u.clip(box.lower, box.upper)[None])
        values = region.values(x)
        slack = (np.r_[values, -values] - limits)[is_limited]
        return np.r_[slack, u - box.lower, box.upper - u], excess is None or not excess.any()

    centre, count = np.zeros(dim), np.count_nonzero(is_limited)
    with np.errstate(all="ignore"):
        units = np.linalg.norm(approx_fprime(centre, lambda z: at(*z)[0], 1e-3), axis=1)
        units = np.where(units > 0, units, 1)
        size = np.linalg.norm(model.gradient) + np.linalg.norm(model.hessian)
        gradient, hessian = model.gradient / size, model.hessian / size
        z = minimize(
            lambda z: gradient @ z + z @ hessian @ z / 2,
            centre,
            jac=lambda z: gradient + hessian @ z,
            method="SLSQP",
            bounds=[(-FARTHEST, FARTHEST)] * dim,
            constraints={"type": "ineq", "fun": lambda z: np.nan_to_num(at(*z)[0] / units, nan=-1)},
            options={"maxiter": MOST_ITERATIONS, "ftol": 1e-8, "eps": 1e-5},
        ).x
        if not np.isfinite(z).all() or (at(*z)[0] / units > ACTIVE)[:count].all():
            return None
    # It may be just outside, or far outside a constraint that has no slope.
    inside = (
        z * (1 - share) for share in (0, *np.geomspace(1e-8, 1e-2, 7), *np.arange(1, 10) / 10)
    )
    return next((model.point(z) for z in inside if at(*z)[1]), None)
