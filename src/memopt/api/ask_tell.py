"""A search that hands out its points, to be evaluated elsewhere."""

import math
import weakref
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from memopt.api import results
from memopt.api.call import Call
from memopt.api.exchange import BatchExchange, StreamExchange
from memopt.api.options import BoundsLike, ConstraintsLike, Options, Path, Seed
from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.core.parameters import coerce
from memopt.core.persistence.checkpoint import peek
from memopt.objective.called import as_number
from memopt.objective.variables.form import Form
from memopt.schemes.rounds import BatchSize


class AskTell:
    """A search that hands out its points, for you to evaluate in a laboratory or a job queue.

    `ask` for a batch of points and `tell` their values, until it is `done`. For the same seed, the
    result is that of `minimize`, or with `all_optima`, of `find_optima`.

    Parameters
    ----------
    bounds
        A (lower, upper) pair for each variable, or a SciPy `Bounds`. None leaves a side open.
        Or declared variables, as in `minimize`.
    all_optima
        Whether to look for every distinct minimum.
    within
        With `all_optima`, keep only the minima within so much of the best value.
    x0
        A first guess, or one in each row. They are asked first.
    max_evals
        The most points to try. The search plans by it, so give what you can afford. The default is
        10,000 for each variable and a million at most, or with `all_optima` three times that.
    batch_size
        The number of points that `ask` returns. By default, the algorithm sets it each time.
    asynchronous
        Whether the search goes on with each value that is told, so that ``ask(n)`` can give more
        points while others wait. The result then depends on the order of asking and telling.
    checkpoint
        A file that has each value by the time that `tell` returns. Another `AskTell` with the same
        arguments goes on from there, in any process.

    Other Parameters
    ----------------
    y0, max_seconds, target, patience, seed, rng, integrality, constraints, noisy
        As in `minimize`.
    progress, track, algo, overrides, config_dir
        As in `minimize`.

    Notes
    -----
    The search waits in a thread of its own, which ends with this object.

    Examples
    --------
    >>> search = memopt.AskTell([(-5, 5)] * 2, max_evals=300)
    >>> while not search.done:
    ...     points = search.ask()
    ...     search.tell([(x[0] - 1) ** 2 + (x[1] - 2) ** 2 for x in points])
    >>> search.result().x.round(3)
    array([1., 2.])
    """

    def __init__(
        self,
        bounds: BoundsLike = None,
        *,
        all_optima: bool = False,
        within: float | None = None,
        x0: Any = None,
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
        batch_size: int | None = None,
        asynchronous: bool = False,
        progress: bool = False,
        track: bool | str = False,
        checkpoint: Path | None = None,
        algo: str | None = None,
        overrides: Sequence[str] = (),
        config_dir: Path | None = None,
    ) -> None:
        options = Options.of(locals())
        self._form = Form.of(bounds)
        self._bounds = self._form or bounds
        saved = (path := options.checkpoint_path()) and peek(path)
        if saved and saved["identity"].get("asynchronous"):  # As `ask(n)` may have made it.
            options = replace(options, asynchronous=True, rng=None)
        self._begin(options)

    @property
    def done(self) -> bool:
        """Whether the search has ended."""
        return self._exchange.done

    def ask(self, n: int | None = None) -> Any:
        """Get the points that wait for a value, or `n` more.

        Parameters
        ----------
        n
            So many new points, whatever others still wait. There are fewer, or none, once the whole
            budget has been handed out. It makes the search `asynchronous`, if no value has been
            told yet. Without `n`, the points stay the same until they are told.

        Returns
        -------
        numpy.ndarray or list
            A point in each row, or a list for declared variables.

        Raises
        ------
        InputError
            If the search is `done`.
        """
        n = coerce(n, BatchSize | None, "n")
        self._refuse_if_done()
        if n and isinstance(self._exchange, BatchExchange):
            self._become_asynchronous()
        xs = self._exchange.waiting()
        if isinstance(self._exchange, StreamExchange) and (n or not len(xs)):
            xs = self._exchange.more(n or self._call.run.batch_size)
            self._save()
        return self._form.present_all(xs) if self._form else xs

    def tell(self, values: ArrayLike, points: Any = None) -> None:
        """Give the values of points that were asked.

        Unless it is `asynchronous`, the search goes on when it has them all.

        Parameters
        ----------
        values
            One for each point. NaN stands for an evaluation that failed.
        points
            Any of the waiting points, in any order, exactly as `ask` returned them. By default, all
            of them in their order.

        Raises
        ------
        InputError
            If a point was not asked or was told already, or the number of values is wrong. None of
            the values is then taken.
        """
        if not len(waiting := self._exchange.waiting()):
            self._refuse_if_done()
        xs = waiting if points is None else _among(points, waiting, self._form)
        if values is None or np.size(values) != len(xs):
            found = "None" if values is None else np.size(values)
            raise InputError(f"tell needs {len(xs)} values, one for each point, and got {found}.")
        numbers = list(map(as_number, np.ravel(values).tolist()))
        self._exchange.tell(list(zip(xs.tolist(), numbers, strict=True)))
        self._save()

    def result(self) -> OptimizeResult:
        """Get the best so far, or once the search is `done`, its final result.

        Returns
        -------
        OptimizeResult
            With `x`, `fun` and the other fields of `minimize`, or of `find_optima`.
        """
        if self.done and not self._exchange.told:
            return self._exchange.news
        result = results.whole(self._call)
        for x, f in self._exchange.told:
            result.nfev, result.nfail = result.nfev + 1, result.nfail + (not math.isfinite(f))
            if math.isfinite(f) and f < result.fun and not self._call.options.noisy:
                result.update(x=np.array(x), fun=f)
        result.x_iters = np.vstack([result.x_iters, *(x for x, _ in self._exchange.told)])
        result.func_vals = np.append(result.func_vals, [f for _, f in self._exchange.told])
        return results.presented(self._call, result)

    def _begin(self, options: Options) -> None:
        exchange = StreamExchange() if options.asynchronous else BatchExchange()
        self._call = call = Call(AskTell.ask, self._bounds, options, exchange)
        if call.checkpoint:
            call.checkpoint.checks_objective = False  # No point is handed out twice.
        self._exchange: StreamExchange | BatchExchange = exchange
        weakref.finalize(self, exchange.abandon).atexit = False
        exchange.begin(call)

    def _become_asynchronous(self) -> None:
        """By starting again, which loses nothing while no value has been told."""
        call = self._call
        if call.run.calls or self._exchange.told or (call.run.log and call.run.log.waiting):
            raise InputError(
                "ask(n) cannot follow values that were told in batches: give AskTell "
                "asynchronous=True, or for batches of a fixed size, batch_size."
            )
        self._exchange.abandon()
        if call.checkpoint:
            call.checkpoint.path.unlink(missing_ok=True)
        seed = None if call.options.seed is None else call.seed
        self._begin(replace(call.options, asynchronous=True, seed=seed, rng=None))

    def _refuse_if_done(self) -> None:
        if self.done:
            raise InputError("The search is done, and has no more points: see result().")

    def _save(self) -> None:
        if checkpoint := self._call.checkpoint:
            checkpoint.write(self._call.run.seconds)


def _among(points: Any, waiting: Array, form: Form | None) -> Array:
    points = form.rows(points, "points") if form else points
    try:
        xs = np.array(points, float).reshape(-1, waiting.shape[1])
    except (TypeError, ValueError):
        raise InputError(f"points must have {waiting.shape[1]} numbers in each row.") from None
    left = Counter(map(tuple, waiting.tolist()))
    for x in xs.tolist():
        if not left[tuple(x)]:
            shown = form.present(np.array(x)) if form else x
            raise InputError(
                f"{shown!r:.80} was not asked, or has been told already. Give points exactly as "
                "ask() returned them. None of these values was taken."
            )
        left[tuple(x)] -= 1
    return xs
