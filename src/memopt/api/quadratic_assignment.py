"""The quadratic assignment problem, as SciPy states it."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult
from scipy.sparse import issparse

from memopt.api.arguments import limits_of, seed_of, words_of
from memopt.api.composition import candidates, first_job
from memopt.core.arrays import Array
from memopt.core.errors import InputError, InputWarning, suggest
from memopt.core.parameters import coerce
from memopt.core.search import solve
from memopt.problems.qap_file import LARGEST_SIZE

_OPTIONS = ("maximize", "partial_match", "rng")
_OF_SCIPYS_METHODS = ("P0", "partial_guess", "shuffle_input", "maxiter", "tol")


def quadratic_assignment(
    A: ArrayLike,
    B: ArrayLike,
    *,
    maximize: bool = False,
    partial_match: ArrayLike | None = None,
    options: Mapping[str, Any] | None = None,
    max_seconds: float | None = None,
    max_evals: int | None = None,
    seed: int | None = 0,
    algo: str | None = None,
    overrides: Sequence[str] = (),
) -> OptimizeResult:
    """Assign the rows of `A` to those of `B`, for a low sum of `A[i, j] * B[p[i], p[j]]`.

    Parameters
    ----------
    A, B
        Square matrices of one size, up to 1,000, such as the flows between facilities and the
        distances between locations. They may be sparse or asymmetric, and have diagonals.
    maximize
        Whether to seek the highest sum, as in graph matching.
    partial_match
        Rows (i, j), each of which fixes p[i] = j.
    options
        As in SciPy: its `maximize`, `partial_match` and `rng` (the seed) replace those arguments.
    max_seconds, max_evals
        Limits on the time, and on the iterations of the local search. The search plans by them.
    seed
        None draws a fresh one.
    algo, overrides
        A choice from conf/algo, and command-line strings for it. The default is "bnp".

    Returns
    -------
    OptimizeResult
        `col_ind` (p), `fun` (its sum, computed from scratch), `nfev`, `success` and `message`.

    Examples
    --------
    >>> flows, distances = [[0, 9, 1], [9, 0, 4], [1, 4, 0]], [[0, 5, 1], [5, 0, 2], [1, 2, 0]]
    >>> result = quadratic_assignment(flows, distances)
    >>> result.col_ind.tolist(), result.fun
    ([0, 2, 1], 44.0)
    """
    given = {"maximize": maximize, "partial_match": partial_match, "rng": seed} | _known(options)
    a, b = _matrices(A, B)
    p = _fixed_part(given["partial_match"], len(a))
    fixed, free = np.flatnonzero(p >= 0), np.flatnonzero(p < 0)
    vacant = np.setdiff1d(np.arange(len(a)), p)
    node = {
        "_target_": "memopt.problems.qap.of_matrices",
        "a": a[np.ix_(free, free)],
        "b": b[np.ix_(vacant, vacant)],
        # The flows to and from the fixed facilities, and among them.
        "linear": a[np.ix_(free, fixed)] @ b[np.ix_(vacant, p[fixed])].T
        + a[np.ix_(fixed, free)].T @ b[np.ix_(p[fixed], vacant)],
        "constant": float(np.sum(a[np.ix_(fixed, fixed)] * b[np.ix_(p[fixed], p[fixed])])),
        "maximise": coerce(given["maximize"], bool, "maximize"),
    }
    limits, seed = limits_of(max_seconds, max_evals), seed_of(given["rng"])
    order, nfev, message = np.arange(free.size), 0, "There is only one assignment."
    if free.size > 1:
        order, nfev, message = _search(node, limits, seed, algo, words_of(overrides))
    p[free] = vacant[order]
    fun = float(np.sum(a * b[np.ix_(p, p)]))
    return OptimizeResult(col_ind=p, fun=fun, nfev=nfev, success=True, message=message)


def _search(
    node: dict[str, Any], limits: dict[str, Any], seed: int, algo: str | None, overrides: list[str]
) -> tuple[Array, int, str]:
    choices = candidates("quadratic_assignment", {"variables": len(node["a"])}, algo, overrides)
    job, _ = first_job(
        [["problem=qap", *words] for words in choices],
        overrides,
        lambda config: config.update(problem=node, budget=config["budget"] | limits),
    )
    outcome = solve(job.scheme, job.problems[0], job.budget, seed)
    message = f"Stopped by {outcome.stop_reason}. The assignment is not proved to be the best."
    return outcome.best.x, outcome.best.evaluations, message


def _known(options: Mapping[str, Any] | None) -> dict[str, Any]:
    if not isinstance(options := options or {}, Mapping):
        raise InputError(f"options must be a dict, not {options!r}.")
    for name in options:
        if name in _OF_SCIPYS_METHODS:
            message = f"The option {name} has no effect: it belongs to SciPy's own methods."
            warnings.warn(message, InputWarning, stacklevel=3)
        elif name not in _OPTIONS:
            raise InputError(f"There is no option {name}. {suggest(str(name), _OPTIONS)}")
    return dict(options)


def _matrices(first: ArrayLike, second: ArrayLike) -> tuple[Array, Array]:
    a, b = _matrix(first, "A"), _matrix(second, "B")
    if a.shape != b.shape:
        raise InputError(
            f"A has {len(a)} rows and B has {len(b)}: give one size. To place fewer facilities "
            "than there are locations, pad the flows with zeros."
        )
    if a.size and not np.isfinite(8 * a.size * float(np.abs(a).max()) * float(np.abs(b).max())):
        raise InputError("The sums of A's and B's products could overflow: scale them down.")
    return a, b


def _matrix(given: Any, name: str) -> Array:
    try:
        matrix: Any = given if issparse(given) else np.asarray(given)
    except ValueError:
        raise InputError(
            f"{name} must be a square matrix, but its rows differ in length."
        ) from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{name} must be a square matrix, but its shape is {matrix.shape}.")
    if matrix.shape[0] > LARGEST_SIZE:
        raise InputError(f"{name} has {matrix.shape[0]:,} rows: give {LARGEST_SIZE:,} at most.")
    try:
        casting: Any = "unsafe" if matrix.dtype == object else "same_kind"
        matrix = (matrix.toarray() if issparse(matrix) else matrix).astype(float, casting=casting)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold real numbers only.") from None
    for i, j in np.argwhere(~np.isfinite(matrix))[:1]:
        raise InputError(f"{name}[{i}, {j}] is {matrix[i, j]}: give finite numbers.")
    return matrix


def _fixed_part(partial_match: Any, size: int) -> Array:
    """p, with -1 wherever it is free."""
    p = np.full(size, -1)
    try:
        rows = np.atleast_2d(np.array([] if partial_match is None else partial_match, float))
    except (TypeError, ValueError):
        raise InputError("partial_match must have rows of two numbers.") from None
    if not rows.size:
        return p
    if rows.shape[1:] != (2,):
        raise InputError(f"partial_match must have two columns, but its shape is {rows.shape}.")
    for wrong in rows[~np.isin(rows, range(size))][:1]:
        raise InputError(f"partial_match has {wrong:g}: give whole numbers from 0 to {size - 1}.")
    for column, name in zip(rows.T.astype(int), "AB", strict=True):
        if (counts := np.bincount(column)).max() > 1:
            raise InputError(f"partial_match has row {counts.argmax()} of {name} more than once.")
    p[rows[:, 0].astype(int)] = rows[:, 1]
    return p
