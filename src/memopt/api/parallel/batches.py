"""The ways to evaluate many points at once."""

import multiprocessing
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

from memopt.api.options import Options
from memopt.api.parallel import worker
from memopt.api.parallel.executor import Spread
from memopt.api.parallel.pool import Pool
from memopt.core.arrays import Array
from memopt.core.errors import InputError, InputWarning
from memopt.core.parameters import coerce
from memopt.objective.called import Failure, caught_batch

MOST_WORKERS = 1024
Map = Callable[..., Iterable[object]]
Workers = int | Map | Executor
_OWN_LIMIT = "or limit the time in the function, as subprocess.run can, and `catch` what it raises"


@contextmanager
def batches(fun: Callable[..., object], workers: Workers, options: Options) -> Iterator[Any]:
    """A `Batch`, the `Workers` of objective/dispatched.py, or None to call the function itself."""
    function = worker.Bound(fun, options.arguments(), options.catch)
    if hasattr(workers, "get_executor"):
        raise InputError(
            "workers is a Dask client, and not an executor: give client.get_executor()."
        )
    if isinstance(workers, Executor):
        _refuse_timeout(options, "an executor cannot end a call that has begun")
        with closing(Spread(workers, function)) as spread:
            yield spread
    elif callable(workers):
        _refuse_timeout(options, "a map cannot end a call that has begun")
        if options.asynchronous:
            raise InputError(
                "asynchronous=True cannot work with a map, which takes a whole batch: give workers "
                "a number or an executor."
            )
        is_cut = options.max_seconds is not None and not options.batch_size  # To read the clock.
        yield partial(_mapped, workers, function, (os.cpu_count() or 1) if is_cut else None)
    elif size := _processes(workers, options):
        with closing(Pool(function, size, options.timeout)) as pool:
            yield pool
    else:
        if options.asynchronous:
            _warn("asynchronous=True has no effect with one worker.")
        batch = partial(caught_batch, options.catch, fun, function.args)
        yield batch if options.vectorized else None


def _processes(workers: int, options: Options) -> int:
    """0 if the function is called in this one."""
    if not (coerce(workers, int, "workers") == -1 or 1 <= workers <= MOST_WORKERS):
        raise InputError(
            f"workers={workers} is not allowed: give 1 to {MOST_WORKERS}, -1, a map or an executor."
        )
    if options.vectorized and options.timeout:
        raise InputError("timeout is for one point, and vectorized=True evaluates many in a call.")
    if multiprocessing.current_process().daemon:
        reason = "this process is a pool's child, which may start none"
        if options.timeout:
            raise InputError(f"timeout needs a process that it can end, and {reason}.")
        if workers != 1:
            _warn(f"workers={workers} has no effect: {reason}, so it evaluates alone.", 1)
        return 0
    if workers == -1:
        from joblib import cpu_count  # Only here, as it slows the start.

        return cpu_count()
    return int(workers) if workers > 1 or options.timeout else 0


def _refuse_timeout(options: Options, reason: str) -> None:
    if options.timeout:
        raise InputError(
            f"timeout cannot be kept: {reason}, and nothing can end a thread. Give workers a "
            f"number, {_OWN_LIMIT}."
        )


def _warn(message: str, depth: int = 0) -> None:
    warnings.warn(message, InputWarning, stacklevel=6 + depth)


def _mapped(
    mapper: Map, objective: Callable[..., object], most: int | None, xs: Array
) -> list[object]:
    keys, values = [x.tobytes() for x in xs[:most]], []
    try:
        for value in mapper(objective, list(xs[:most])):
            values.append(value)  # One by one, so that those before an exception are kept.
    except BaseException as error:
        return [*_in_order(keys, values), Failure(error)]
    if len(values) != len(keys):
        raise InputError(f"workers returned {len(values)} values for {len(keys)} points.")
    if len(ordered := _in_order(keys, values)) != len(keys):
        raise InputError("workers returned values of other points than it was given.")
    return ordered


def _in_order(keys: list[bytes], values: list[object]) -> list[object]:
    """The values of the first points, as far as there are any. Plain ones go by their turn."""
    answers: dict[bytes, list[object]] = {}
    plain, known, ordered = [], set(keys), []
    for value in reversed(values):
        if isinstance(value, worker.Answer) and value.point in known:
            answers.setdefault(value.point, []).append(value)
        else:
            plain.append(value)
    for key in keys:
        if not (source := answers.get(key) or plain):
            break
        ordered.append(source.pop())
    return ordered
