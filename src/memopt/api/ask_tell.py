"""A search that hands out its points, to be evaluated elsewhere."""

import math
import threading
import weakref
from collections import Counter
from collections.abc import Sequence
from queue import SimpleQueue
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from memopt.api import results, session
from memopt.api.call import Call
from memopt.api.options import BoundsLike, ConstraintsLike, Options, Path, Seed
from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.objective.called import as_number
from memopt.objective.variables.form import Form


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
    checkpoint
        A file that has each value by the time that `tell` returns. Another `AskTell` with the same
        arguments goes on from there, in any process.

    Other Parameters
    ----------------
    max_seconds, target, patience, seed, rng, integrality, constraints, noisy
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
        max_evals: int | None = None,
        max_seconds: float | None = None,
        target: float | None = None,
        patience: int | None = None,
        seed: Seed = 0,
        rng: Seed = None,
        integrality: ArrayLike | None = None,
        constraints: ConstraintsLike = (),
        noisy: bool = False,
        progress: bool = False,
        track: bool | str = False,
        checkpoint: Path | None = None,
        algo: str | None = None,
        overrides: Sequence[str] = (),
        config_dir: Path | None = None,
    ) -> None:
        options = Options.of(locals())
        self._line = line = _Line()
        self._form = Form.of(bounds)
        self._call = Call(_Line.ask, self._form or bounds, options, line.ask)
        if self._call.checkpoint:
            self._call.checkpoint.checks_objective = False  # No point is handed out twice.
        self._news: Any = None  # The points that wait for values, the result, or an exception.
        # The points of that batch that have been told, each with its value.
        notes = self._call.checkpoint.notes if self._call.checkpoint else {}
        self._told: list[tuple[list[float], float]] = notes.setdefault("told", [])
        threading.Thread(target=line.serve, args=(self._call,), daemon=True).start()
        weakref.finalize(self, line.answers.put, None).atexit = False
        self._pass_on()

    @property
    def done(self) -> bool:
        """Whether the search has ended."""
        return isinstance(self._latest(), OptimizeResult)

    def ask(self) -> Any:
        """Get the points that wait for a value. They stay the same until they are told.

        Returns
        -------
        numpy.ndarray or list
            A point in each row, or a list for declared variables. The algorithm sets how many.

        Raises
        ------
        InputError
            If the search is `done`.
        """
        return self._form.present_all(self._waiting()) if self._form else self._waiting()

    def tell(self, values: ArrayLike, points: Any = None) -> None:
        """Give the values of points that were asked. The search goes on when it has them all.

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
        waiting = self._waiting()
        xs = waiting if points is None else _among(points, waiting, self._form)
        if values is None or np.size(values) != len(xs):
            found = "None" if values is None else np.size(values)
            raise InputError(f"tell needs {len(xs)} values, one for each point, and got {found}.")
        numbers = list(map(as_number, np.ravel(values).tolist()))
        self._told += zip(xs.tolist(), numbers, strict=True)
        self._pass_on()
        if checkpoint := self._call.checkpoint:
            checkpoint.write(self._call.run.seconds)

    def result(self) -> OptimizeResult:
        """Get the best so far, or once the search is `done`, its final result.

        Returns
        -------
        OptimizeResult
            With `x`, `fun` and the other fields of `minimize`, or of `find_optima`.
        """
        if self.done:
            return self._news
        result = results.whole(self._call)
        for x, f in self._told:
            result.nfev += 1
            if math.isfinite(f) and f < result.fun and not self._call.options.noisy:
                result.update(x=np.array(x), fun=f)
        return results.presented(self._call, result)

    def _waiting(self) -> Array:
        if self.done:
            raise InputError("The search is done, and has no more points: see result().")
        return self._news[[value is None for value in self._values()]]

    def _values(self) -> list[float | None]:
        told: dict[tuple[float, ...], list[float]] = {}
        for x, f in self._told:
            told.setdefault(tuple(x), []).append(f)
        return [fs.pop(0) if (fs := told.get(tuple(x))) else None for x in self._news.tolist()]

    def _pass_on(self) -> None:
        if not self.done and None not in (values := self._values()):
            self._news = None
            self._told.clear()
            self._line.answers.put(values)
            self._latest()

    def _latest(self) -> Any:
        if self._news is None:
            self._news = self._line.questions.get()
        if isinstance(self._news, BaseException):
            raise self._news
        return self._news


class _Line:
    """Between the two threads. It does not refer to its owner, which can so be collected."""

    def __init__(self) -> None:
        self.questions: SimpleQueue[Any] = SimpleQueue()
        self.answers: SimpleQueue[Any] = SimpleQueue()

    def serve(self, call: Call) -> None:
        try:
            self.questions.put(session.run(call))
        except BaseException as error:
            self.questions.put(error)

    def ask(self, xs: Array) -> Sequence[float]:
        self.questions.put(xs)
        if (values := self.answers.get()) is None:
            raise GeneratorExit
        return values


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
