"""The ways to evaluate many points at once."""

import multiprocessing
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from functools import partial

from memopt.api.parallel import worker
from memopt.api.parallel.executor import Portable, Spread
from memopt.api.parallel.pool import Pool
from memopt.core.arrays import Array
from memopt.core.errors import InputError, InputWarning
from memopt.core.parameters import coerce
from memopt.objective.called import Batch, Failure, vectorized_batch

MOST_WORKERS = 1024
Map = Callable[..., Iterable[object]]
Workers = int | Map | Executor


@contextmanager
def batches(
    fun: Callable[..., object],
    args: tuple[object, ...],
    workers: Workers,
    vectorized: bool,
    is_timed: bool,
) -> Iterator[Batch | None]:
    """As in SciPy, `workers` beats `vectorized`. Under a time limit, a batch is one round."""
    cores = os.cpu_count() or 1
    if isinstance(workers, Executor):
        spread, objective = Spread(workers), Portable(fun, args)
        yield lambda xs: _mapped(spread.map, objective, spread.width if is_timed else None, xs)
        return
    if hasattr(workers, "get_executor"):
        raise InputError(
            "workers is a Dask client, and not an executor: give client.get_executor()."
        )
    if callable(workers):
        yield partial(_mapped, workers, worker.Bound(fun, args), cores if is_timed else None)
        return
    if not (coerce(workers, int, "workers") == -1 or 1 <= workers <= MOST_WORKERS):
        raise InputError(
            f"workers={workers} is not allowed: give 1 to {MOST_WORKERS}, -1, a map or an executor."
        )
    if workers != 1 and multiprocessing.current_process().daemon:
        reason = "this process is a pool's child, which may start none, so it evaluates alone"
        warnings.warn(f"workers={workers} has no effect: {reason}.", InputWarning, stacklevel=5)
        workers = 1
    if workers == 1:
        yield partial(vectorized_batch, fun, args) if vectorized else None
        return

    with closing(Pool(fun, args, int(workers))) as pool:
        yield partial(_mapped, pool.map, worker.evaluate, pool.size if is_timed else None)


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
