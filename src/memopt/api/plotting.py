"""`plot`: a picture of a call's result."""

from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.optimize import OptimizeResult

from memopt.api.options import BoundsLike
from memopt.api.solution_table import draw_table
from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.objective.called import as_number
from memopt.objective.space import Space
from memopt.objective.variables.fields import Number
from memopt.objective.variables.form import Form, presented

LINE_POINTS, MAP_POINTS = 1000, 120  # Along each axis of the landscape.
WIDE_RANGE = 100  # Values that differ by a larger factor get a logarithmic axis.
_BEST: dict = {"color": "C3", "label": "best", "zorder": 4, "clip_on": False}
_OTHERS: dict = {"color": "black", "label": "other minima", "zorder": 3, "clip_on": False}


class _Landscape(NamedTuple):
    ticks: list[Array]
    values: Array


def plot(
    result: OptimizeResult, fun: Callable[[Array], object] | None = None, bounds: BoundsLike = None
) -> Figure:
    """Draw a result's convergence, and its optima.

    The left panel has the best value against the evaluations. The right one has the optima: against
    their values for one variable, as a map for two, and for more as a line each across the
    variables. The best is red, and so is any other that ties with it. Orders, subsets,
    categories and more than two named numbers are shown as a table, with a row for each optimum.

    Parameters
    ----------
    result
        From `minimize`, `find_optima`, `least_squares`, `scipy_method` or `AskTell.result`.
    fun
        The function that was searched, to draw behind the optima. It needs `bounds`, and one or two
        variables. It is called as ``fun(x)`` on a grid of 1,000 or 14,400 points, feasible or not.
    bounds
        A finite (lower, upper) pair for each variable, or a SciPy `Bounds`: the range to show. With
        more than two variables, each is drawn as a share of its range. Or the declared variables.

    Returns
    -------
    matplotlib.figure.Figure
        A pyplot figure. A notebook shows it; elsewhere, call its `savefig`, or `pyplot.show`.

    Raises
    ------
    InputError
        If the result has no `history`, as those of the graph functions have none, or if `fun` or
        `bounds` does not fit it.

    Examples
    --------
    >>> def wells(x):
    ...     return (x[0] ** 2 - 1) ** 2 + x[1] ** 2
    >>> bounds = [(-2, 2), (-2, 2)]
    >>> figure = memopt.plot(memopt.find_optima(wells, bounds, max_evals=2000), wells, bounds)
    >>> figure.savefig("optima.png")
    """
    from matplotlib import pyplot  # Only here, so that `help(memopt)` chooses no backend.

    if not isinstance(result, OptimizeResult) or "history" not in result:
        raise InputError(
            "result has no history: give that of minimize, find_optima, least_squares or AskTell."
        )
    is_fit = "cost" in result
    solutions = result.get("xl", [result.x])
    values = np.atleast_1d(result.get("funl", result.cost if is_fit else result.fun))
    solutions = [x for x, f in zip(solutions, values, strict=True) if np.isfinite(f)]
    values, form = values[np.isfinite(values)], Form.of(bounds)
    is_vector = isinstance(result.x, np.ndarray) and result.x.dtype == float
    has_axes = is_vector if form is None else all(isinstance(f, Number) for f in form.fields)
    size = len(form.fields) if form else np.size(result.x) if is_vector else 0
    box = _box(form or bounds, size) if has_axes and bounds is not None else None
    landscape = None if fun is None else _landscape(presented(fun, form, False), box, is_fit, form)

    figure, (left, right) = pyplot.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
    quantity = "cost" if is_fit else "value"
    _draw_convergence(left, result, quantity)
    if landscape:
        _draw_landscape(right, landscape)
    if has_axes and not (form and size > 2):
        points = [form.row(x, "result.x") for x in solutions] if form else solutions
        _draw_optima(right, np.reshape(points, (-1, size)), values, box, quantity)
        for axis, field in zip("xy", form.fields if form else (), strict=False):
            right.set(
                **{f"{axis}label": field.name, f"{axis}scale": "log" if field.is_log else "linear"}
            )
    else:
        draw_table(right, solutions, values)
    return figure


def _box(bounds: Any, variables: int) -> Array:
    """A row for each variable."""
    space = Space.of(
        [(f.lower, f.upper) for f in bounds.fields] if isinstance(bounds, Form) else bounds
    )
    box = np.column_stack([space.lower, space.upper])
    if len(box) != variables or not np.isfinite(box).all():
        raise InputError(f"bounds must have a finite pair for each of the {variables} variables.")
    return box


def _landscape(fun: Any, box: Array | None, is_fit: bool, form: Form | None) -> _Landscape:
    if not callable(fun):
        raise InputError(f"fun={fun!r:.60} is not allowed: give a function.")
    if box is None or len(box) > 2:
        raise InputError("fun can be drawn only with bounds, and for one or two variables.")
    count = LINE_POINTS if len(box) == 1 else MAP_POINTS
    ticks = [np.linspace(lower, upper, count) for lower, upper in box]
    for i, field in enumerate(form.fields if form else ()):
        ticks[i] = np.geomspace(field.lower, field.upper, count) if field.is_log else ticks[i]
        ticks[i] = np.unique(ticks[i].round()) if field.is_whole else ticks[i]
    outputs = (fun(np.array(x)) for x in product(*ticks))
    values = [np.sum(np.asarray(f) ** 2) / 2 if is_fit else as_number(f) for f in outputs]
    return _Landscape(ticks, np.reshape(values, [*map(len, ticks)]))


def _draw_convergence(axes: Axes, result: OptimizeResult, quantity: str) -> None:
    axes.set(title="Convergence", xlabel="evaluations", ylabel=f"best {quantity}")
    gains = [(calls, value) for calls, value in result.history if np.isfinite(value)]
    if not gains:
        axes.text(0.5, 0.5, "No finite value was found.", ha="center", transform=axes.transAxes)
        return
    calls, values = np.array([*gains, (result.nfev, gains[-1][1])]).T
    axes.step(calls, values, where="post", marker=".", markevery=[-1])
    axes.set_xscale("log")
    positive = values[values > 0]
    if values.min() >= 0 and positive.size and positive.max() > WIDE_RANGE * positive.min():
        if values.min() > 0:
            axes.set_yscale("log")
        else:  # An exact 0 is drawn just below the least of the others.
            axes.set_yscale("symlog", linthresh=positive.min())
            axes.yaxis.get_major_locator().set_params(numticks=8)  # type: ignore[call-arg]
            axes.set_ylim(-positive.min(), 10 * positive.max())


def _draw_landscape(axes: Axes, landscape: _Landscape) -> None:
    ticks, values = landscape.ticks, np.ma.masked_invalid(landscape.values)
    if len(ticks) == 1:
        axes.plot(ticks[0], values, color="gray")
    elif values.count() and values.min() < values.max():
        # By quantiles, or a few extreme values would leave the rest one colour.
        levels = np.unique(np.quantile(values.compressed(), np.linspace(0, 1, 16)))
        shades = np.linspace((0.97, 0.98, 1), (0.25, 0.5, 0.75), len(levels) - 1)
        filled = axes.contourf(*ticks, values.T, levels, colors=shades)
        axes.figure.colorbar(filled, ax=axes, format="%.3g")


def _draw_optima(
    axes: Axes, points: Array, values: Array, box: Array | None, quantity: str
) -> None:
    variables = points.shape[1]
    axes.set_title("The best point" if len(points) == 1 else f"{len(points)} minima")
    is_best = np.isclose(values, values.min(initial=np.inf), rtol=1e-6, atol=1e-9)
    if variables > 2:
        axes.set(xlabel="i", ylabel="x[i]")
        if box is not None:
            points = (points - box[:, 0]) / np.where(box[:, 0] < box[:, 1], np.ptp(box, axis=1), 1)
            axes.set(ylabel="x[i], as a share of its range", ylim=(0, 1))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    else:
        axes.set(xlabel="x[0]", ylabel="x[1]" if variables == 2 else quantity)
        points = np.column_stack([points, values])[:, :2]
        for name, (lower, upper) in zip(("xlim", "ylim"), () if box is None else box, strict=False):
            if lower < upper:
                axes.set(**{name: (lower, upper)})

    handles = []
    for chosen, style in (points[is_best], _BEST), (points[~is_best], _OTHERS):
        if variables > 2:
            handles += axes.plot(chosen.T, ".-", linewidth=1, **style)[:1]
        elif len(chosen):
            handles += axes.plot(*chosen.T, "o", markersize=7, markeredgecolor="white", **style)
    if len(handles) > 1:
        axes.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2)
