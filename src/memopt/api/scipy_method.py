"""memopt as a method of `scipy.optimize.minimize`."""

import inspect
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult, OptimizeWarning

from memopt.api.arguments import or_none
from memopt.api.optimize import minimize, search
from memopt.api.options import BoundsLike, Options
from memopt.api.watching import Callback, parameters
from memopt.core.arrays import Array
from memopt.core.errors import InputWarning
from memopt.objective.gradient import as_gradient
from memopt.objective.space import Space


class Unused(InputWarning, OptimizeWarning):
    """SciPy's own methods warn of an option that they do not know."""


def scipy_method(
    fun: Callable[..., object],
    x0: ArrayLike,
    args: object = (),
    bounds: BoundsLike = None,
    **options: Any,
) -> OptimizeResult:
    """Run `memopt.minimize` as ``scipy.optimize.minimize(..., method=memopt.scipy_method)``.

    SciPy calls it. That serves code which takes a `method`, such as `basinhopping`.

    Parameters
    ----------
    fun
        ``fun(x, *args)`` returns one real number.
    x0
        A first guess. It is moved within the bounds.
    args
        Further arguments of `fun`.
    bounds
        A (lower, upper) pair for each variable, or a SciPy `Bounds`. They may be left out.
    **options
        Any other argument of `memopt.minimize`, and SciPy's `maxfev` and `maxiter`, which counts
        the algorithm's steps. Any that is not used, such as `hess`, gets a warning. A `callback`
        is called as SciPy's `minimize` calls it.

    Returns
    -------
    OptimizeResult
        That of `memopt.minimize`. Its `status` is 1 if `maxiter` ended the search.

    Examples
    --------
    >>> from scipy.optimize import minimize, rosen
    >>> result = minimize(rosen, [0, 0], method=memopt.scipy_method, options={"maxfev": 2000})
    >>> result.x.round(3)
    array([1., 1.])
    """
    if "maxfev" in options:
        options["max_evals"] = options.pop("maxfev")
    steps, workers = or_none(options.pop("maxiter", None)) or None, options.pop("workers", None)
    for name in sorted(options.keys() - inspect.signature(minimize).parameters.keys()):
        if (value := options.pop(name)) is not None and value is not False:
            warnings.warn(f"memopt does not use {name}.", Unused, stacklevel=3)
    if options.get("callback"):
        options["callback"] = _as_scipy_calls(options["callback"])
    options["jac"] = _if_it_works(options.get("jac"))
    space = Space.of(bounds, None, x0)
    if np.shape(x0) == space.lower.shape:
        x0 = np.clip(x0, space.lower, space.upper)  # As SciPy's methods do.
    given = Options(args=args, x0=x0, max_steps=steps, **options)
    return search(fun, bounds, 1 if workers is None else workers, given)


def _if_it_works(jac: Any) -> Any:
    """Earlier releases never called it, so one that fails must not end the search."""
    if not callable(jac):  # SciPy turns True into a function.
        if jac:
            warnings.warn(f"memopt does not use jac={jac!r:.60}.", Unused, stacklevel=4)
        return None
    has_failed = False

    def gradient(x: Array, *args: object) -> Array:
        nonlocal has_failed
        if not has_failed:
            try:
                return as_gradient(jac(x, *args), x, None)
            except Exception as error:
                has_failed = True
                warnings.warn(f"memopt goes on without jac: {error!r}", Unused, stacklevel=1)
        return np.full(x.shape, np.nan)

    return gradient


def _as_scipy_calls(callback: Callback) -> Callback:
    """With one argument. What it returns is ignored, and only StopIteration stops the search."""
    taken = parameters(callback)
    needed = [p for p in taken if p.default is p.empty and p.kind != p.VAR_POSITIONAL]
    if len(needed) == 2:  # The form of differential_evolution, which SciPy's minimize has not.
        return callback

    def call(intermediate_result: OptimizeResult) -> None:
        if [p.name for p in taken] == ["intermediate_result"]:
            callback(intermediate_result=intermediate_result)
        else:
            callback(intermediate_result.x)

    return call


# SciPy's shgo takes its local method for a name, and knows a function by this one.
vars(scipy_method)["lower"] = lambda: "_custom"
