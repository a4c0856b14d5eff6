"""`least_squares`: fitting a model from bounds alone."""

from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from memopt.api.fit_bounds import as_pairs
from memopt.api.optimize import search
from memopt.api.options import BoundsLike, CatchLike, ConstraintsLike, Jac, Options, Path, Seed
from memopt.api.parallel.batches import Workers
from memopt.api.watching import Callback


def least_squares(
    fun: Callable[..., ArrayLike],
    bounds: BoundsLike = None,
    args: object = (),
    *,
    loss: str | Callable[..., Any] = "linear",
    f_scale: float = 1.0,
    nan_policy: str | None = None,
    all_optima: bool = False,
    within: float | None = None,
    x0: Any = None,
    y0: ArrayLike | None = None,
    jac: Jac = None,
    max_evals: int | None = None,
    max_seconds: float | None = None,
    target: float | None = None,
    patience: int | None = None,
    seed: Seed = 0,
    rng: Seed = None,
    integrality: ArrayLike | None = None,
    constraints: ConstraintsLike = (),
    noisy: bool = False,
    vectorized: bool = False,
    workers: Workers = 1,
    batch_size: int | None = None,
    asynchronous: bool = False,
    timeout: float | None = None,
    catch: CatchLike = (),
    callback: Callback | None = None,
    progress: bool = False,
    track: bool | str = False,
    checkpoint: Path | None = None,
    algo: str | None = None,
    overrides: Sequence[str] = (),
    config_dir: Path | None = None,
) -> OptimizeResult:
    """Find the parameters for which a function's residuals have the least sum of squares.

    It is the global search of `minimize` with Levenberg-Marquardt descents, so it needs bounds but
    no first guess. As in SciPy, the *cost* is half the sum of squares.

    Parameters
    ----------
    fun
        ``fun(x, *args)`` takes the parameters as a NumPy vector, and returns the residuals, such as
        ``model(x) - data``. Divide each by its measurement's error, if those differ. They may be
        complex, or a list of arrays for several data sets. A model that fails may return one NaN.
    bounds
        A (lower, upper) pair for each parameter, SciPy's (lower bounds, upper bounds), or a
        `Bounds`. None leaves a side open, and equal bounds fix a parameter. Or declared variables,
        as in `minimize`: `x` and `stderr` then have that form, and `jac` and `covariance` follow
        the order of the keys.
    args
        Further arguments of `fun`.
    loss, f_scale
        As in SciPy: "huber", "soft_l1", "cauchy", "arctan" or a function discounts the residuals
        that are larger than `f_scale`, such as outliers.
    nan_policy
        "omit" leaves out the residuals that are NaN at every point, as those of missing readings
        are, and "raise" refuses any NaN. By default a point with a NaN ranks last.
    all_optima
        Whether to return every distinct local fit, as `find_optima` does.
    within
        With `all_optima`, keep only the fits whose cost is within so much of the best.
    x0
        A first guess, or one in each row.
    jac
        The residuals' Jacobian, dense or sparse, with a row for each residual: a function
        ``jac(x, *args)``, or True if `fun` returns it after the residuals.
    max_evals
        The most points to try. The default is 10,000 for each parameter and a million at most, or
        with `all_optima` three times that.
    target
        Stop at this cost or less.
    seed, rng
        Two names for one thing: a number, or a NumPy generator. ``seed=None`` draws a fresh one.
    vectorized
        Whether `fun` takes a point in each column, and returns a column of residuals for each.

    Other Parameters
    ----------------
    max_seconds, patience, integrality, constraints, noisy, workers
        As in `minimize`.
    y0, batch_size, asynchronous, timeout, catch
        As in `minimize`. The values of `y0` and `func_vals` are costs.
    callback, progress, track, checkpoint, algo, overrides, config_dir
        As in `minimize`. The values that a callback sees are costs.

    Returns
    -------
    OptimizeResult
        With the fields of `minimize`, such as `success` and `message`, and:

        - `x`, `cost`: the best parameters, and their cost.
        - `fun`, `jac`: the residuals there, and their Jacobian.
        - `stderr`, `covariance`: those of `x`, as SciPy's `curve_fit` has them: for independent
          errors of one size. The message says when they are in doubt.
        - `xl`, `costl`, `stderrl`: with `all_optima`, the fits, their costs and errors, best first.

    Raises
    ------
    InputError
        A `ValueError` that names the argument at fault.

    Examples
    --------
    >>> import numpy as np
    >>> t = np.arange(5.0)
    >>> y = 3 * np.exp(-t / 2)
    >>> fit = memopt.least_squares(lambda p: p[0] * np.exp(-p[1] * t) - y, [(0, 9), (0, 9)])
    >>> fit.x.round(6)
    array([3. , 0.5])
    """
    options = Options.of(locals(), is_fit=True)
    return search(fun, as_pairs(bounds, x0), workers, options)
