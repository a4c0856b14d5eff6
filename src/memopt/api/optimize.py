"""`minimize` and `find_optima`, in the manner of `scipy.optimize`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from memopt.api import session
from memopt.api.call import Call
from memopt.api.options import BoundsLike, CatchLike, ConstraintsLike, Jac, Options, Path, Seed
from memopt.api.parallel.batches import Workers, batches
from memopt.api.parallel.executor import size_of
from memopt.api.watching import Callback
from memopt.objective.gradient import with_jac
from memopt.objective.jacobian import fit_with_jac
from memopt.objective.variables.form import Form, presented


def minimize(
    fun: Callable[..., object],
    bounds: BoundsLike = None,
    args: object = (),
    *,
    x0: Any = None,
    jac: Jac = None,
    y0: ArrayLike | None = None,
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
    """Find the lowest value of a function within bounds and constraints.

    It is a global search, and needs no derivatives and no first guess. By default it prints
    nothing, writes only its compile cache, and gives the same result each time.

    Parameters
    ----------
    fun
        ``fun(x, *args)`` takes a NumPy vector, which it may change or keep, or the variables that
        `bounds` declares, and returns one real number. NaN and either infinity rank last.
    bounds
        A (lower, upper) pair for each of up to 100,000 variables, or a SciPy `Bounds`. No point
        outside is evaluated. None or infinity leaves a side open, and equal bounds fix a variable.
        With `x0`, they may be left out. Or a `Permutation`, `Subset`, `Float`, `Int` or `Choice`,
        or a dict of those, of pairs and of values that stay fixed. `fun`, the constraints, `x0`
        and the result's `x` then have that form.
    args
        Further arguments of `fun`.
    x0
        A first guess, or one in each row. They are evaluated first.
    jac
        The gradient: a function ``jac(x, *args)``, or True if `fun` returns it after its value. It
        has the form of `x`. One that disagrees with `fun` gets a warning, and is then left unused.
    y0
        The values of the points of `x0`, such as an earlier result's `func_vals` for its `x_iters`.
        Those points are then not evaluated, and cost nothing of the budget.
    max_evals
        The most points to try. The default is 10,000 for each variable, and a million at most.
        Infeasible points count against it, but not in `nfev`.
    max_seconds
        A limit on the time, which is checked after each evaluation or batch. Given alone, it
        replaces the default `max_evals`. A worker's evaluation is given up a second after it.
    target
        Stop at this value or less.
    patience
        Stop after so many points without a better value.
    seed, rng
        Two names for one thing: a number, or NumPy's `Generator`, `RandomState` or `SeedSequence`.
        ``seed=None`` draws a fresh one.
    integrality
        For each variable, whether it is a whole number.
    constraints
        SciPy's `NonlinearConstraint`, `LinearConstraint` or `Bounds`, its dictionaries with "type"
        and "fun", or a list of those. `fun` is called at feasible points only.
    noisy
        Whether `fun` may give different values at one point. The search then averages, and the
        result's `fun` is the mean of fresh calls.
    vectorized
        Whether `fun` and the constraints take a matrix, with a point in each column, and return a
        value for each. It is ignored if `workers` is given.
    workers
        Where to evaluate `fun`: in so many processes, on all cores with -1, by a function like
        `map`, or on a `concurrent.futures.Executor`. It changes no result.
    batch_size
        The number of points in every round, up to 10,000. Give that of the workers, to keep them
        all busy. The result depends on it. By default, the algorithm sets it each time.
    asynchronous
        Whether a free worker gets a new point at once, without waiting for a round to end. The
        result then depends on how long the evaluations take.
    timeout
        The most seconds for one evaluation. It is then ended, with the programs that it has
        started, and counts as failed. `fun` runs in other processes, so `workers` must be a number.
    catch
        An exception class, or a tuple of them. A point at which `fun` raises one counts as failed,
        and so does one whose worker dies. The search goes on, unless its first points all fail.
    callback
        Called after each step of the algorithm, as ``callback(intermediate_result)``,
        ``callback(x)`` or ``callback(x, convergence)``, where `convergence` is the share of the
        budget spent. To stop the search, return True or raise `StopIteration`.
    progress
        Whether to show a bar on standard error.
    track
        True, or a tracking URI, writes the call to a folder in outputs/ and logs it to MLflow.
    checkpoint
        A file in which progress is saved. The same call goes on from there if it was stopped.
    algo
        An algorithm that ``python -m memopt --help`` lists. conf/call/minimize.yaml has the
        defaults.
    overrides
        Changes to the algorithm, as on the command line, such as ``["crossover=pbx"]``.
    config_dir
        A folder with configs of your own algorithms and components.

    Returns
    -------
    OptimizeResult
        With these fields:

        - `x`, `fun`: the best point, and its value.
        - `success`, `status`: the status is 0 on success, 1 if the target was missed, 2 if no point
          was feasible, 3 if no value was finite, 4 if the values fall without end along an open
          side, and 99 if the callback stopped the search.
        - `message`: why it ended, and what is in doubt. Success does not prove a minimum global.
        - `nfev`, `nit`: the calls of `fun`, and the steps of the algorithm.
        - `njev`: with `jac`, the gradients that were used.
        - `nfail`: the calls that failed, or gave NaN or infinity. If they are many, the message has
          the first one's cause.
        - `x_iters`, `func_vals`: every point evaluated, and its value, up to 128 MiB. Of a function
          that takes under 0.1 ms they have the first 10,000, and of a numba function none.
        - `history`: a pair of `nfev` and the value, for each gain.
        - `constr_nfev`: the calls of each constraint, 0 for a linear one.
        - `maxcv`: under constraints, the largest violation beyond an equality's tolerance.
        - `fun_stderr`: with `noisy`, the standard error of `fun`.

    Raises
    ------
    InputError
        A `ValueError` that names the argument at fault.

    See Also
    --------
    `find_optima` for all the minima, `least_squares` to fit a model, and `plot` to draw a result.

    Notes
    -----
    An exception from `fun`, or Ctrl-C, reaches the caller as it is, with the result so far in its
    attribute `memopt_result`.

    Examples
    --------
    >>> from scipy.optimize import LinearConstraint, rosen
    >>> result = memopt.minimize(rosen, [(-5, 5)] * 3, max_evals=2000)
    >>> result.x.round(3)
    array([1., 1., 1.])

    The point nearest the origin whose coordinates add up to 2 or more:

    >>> line = LinearConstraint([1, 1], lb=2)
    >>> result = memopt.minimize(lambda x: x @ x, [(-5, 5)] * 2, constraints=line, max_evals=500)
    >>> result.x.round(3)
    array([1., 1.])
    """
    return search(fun, bounds, workers, Options.of(locals()))


def find_optima(
    fun: Callable[..., object],
    bounds: BoundsLike = None,
    args: object = (),
    *,
    within: float | None = None,
    x0: Any = None,
    jac: Jac = None,
    y0: ArrayLike | None = None,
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
    """Find a function's distinct minima, local ones too.

    Parameters
    ----------
    fun
        ``fun(x, *args)`` takes a NumPy vector, and returns one real number.
    bounds
        A (lower, upper) pair for each variable, or a SciPy `Bounds`. None leaves a side open.
        Or declared variables, as in `minimize`.
    args
        Further arguments of `fun`.
    within
        Keep only the minima within so much of the best value, and spend less on the others. A small
        number, such as 1e-6, asks for the global minima alone.
    max_evals
        The most points to try. The default is 30,000 for each variable, and three million at most.
    max_seconds
        A limit on the time. Given alone, it replaces the default `max_evals`.
    patience
        Stop after so many points with neither a better value nor a new minimum.
    seed, rng
        Two names for one thing: a number, or a NumPy generator. ``seed=None`` draws a fresh one.
    algo
        The algorithm that explores before the minima are confirmed. The default is "peaks", or
        "auto" under constraints, noise, an open side or a small budget.

    Other Parameters
    ----------------
    x0, jac, target, integrality, constraints, noisy, vectorized, workers
        As in `minimize`, which follows SciPy's `differential_evolution`.
    y0, batch_size, asynchronous, timeout, catch
        As in `minimize`.
    callback, progress, track, checkpoint, overrides, config_dir
        As in `minimize`.

    Returns
    -------
    OptimizeResult
        With the fields of `minimize`, such as the best point `x` and its value `fun`, and:

        - `xl`: the minima, one in each row, best first.
        - `funl`: their values.
        - `message`: it also says if new minima were still turning up as the budget ended.

    Raises
    ------
    InputError
        A `ValueError` that names the argument at fault.

    Notes
    -----
    A point is returned only if a descent ended there, probes around it found nothing lower, and a
    hill parts it from the nearest other. The best point is always returned. No search by values
    alone can prove that it has missed none.

    Examples
    --------
    >>> result = memopt.find_optima(lambda x: (x[0] ** 2 - 1) ** 2, [(-2, 2)], max_evals=2000)
    >>> sorted(result.xl[:, 0].round(4).tolist())
    [-1.0, 1.0]
    """
    return search(fun, bounds, workers, Options.of(locals(), all_optima=True))


def search(
    fun: Callable[..., object], bounds: BoundsLike, workers: Workers, options: Options
) -> OptimizeResult:
    options = replace(options, vectorized=options.vectorized and workers == 1, rng=None)
    form = Form.of(bounds)
    fun = presented(fun, form, options.vectorized)
    read = fit_with_jac if options.is_fit else with_jac
    fun, jac = read(fun, options.jac, options.arguments(), form, options.vectorized)
    options = replace(options, jac=jac)
    with batches(fun, workers, options) as batch:
        size = getattr(batch, "size", None) or size_of(getattr(workers, "__self__", None))
        return session.run(Call(fun, form or bounds, options, batch, size))
