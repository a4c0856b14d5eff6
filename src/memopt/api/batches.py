"""The ways to evaluate many points at once."""

import os
import pickle
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

import cloudpickle

from memopt.api import worker
from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.core.parameters import coerce
from memopt.problems.custom.function import Batch, Failure, vectorized_batch

MOST_WORKERS = 1024
_PICKLING = threading.Lock()


@contextmanager
def batches(
    fun: Any, args: tuple[Any, ...], workers: Any, vectorized: bool, is_timed: bool
) -> Iterator[Batch | None]:
    """As in SciPy, `workers` beats `vectorized`. Under a time limit, a batch is one round."""
    cores = os.cpu_count() or 1
    if callable(workers):
        yield partial(_mapped, workers, worker.Bound(fun, args), cores if is_timed else None)
        return
    if not (coerce(workers, int, "workers") == -1 or 1 <= workers <= MOST_WORKERS):
        raise InputError(
            f"workers={workers} is not allowed: give 1 to {MOST_WORKERS}, -1 or a map."
        )
    if workers == 1:
        yield partial(vectorized_batch, fun, args) if vectorized else None
        return

    from joblib import cpu_count  # Only here, as it slows the start.
    from joblib.externals.loky import ProcessPoolExecutor

    count = cpu_count() if workers == -1 else int(workers)
    pool = ProcessPoolExecutor(count, initializer=worker.adopt, initargs=(_pickled(fun, args),))

    def spread(objective: Any, points: list[Array]) -> Iterator[Any]:
        # The pool's own map cancels what is left after an error, which then hangs its shutdown.
        futures = [pool.submit(objective, x) for x in points]
        return (future.result() for future in futures)

    try:
        yield partial(_mapped, spread, worker.evaluate, count if is_timed else None)
    finally:
        pool.shutdown(kill_workers=True)


def _pickled(fun: Any, args: tuple[Any, ...]) -> bytes:
    """With the code itself, if the function's module is one that a worker could not import."""
    name = getattr(fun, "__module__", None) or "__main__"
    with _PICKLING, ExitStack() as stack:
        is_by_value = name == "__main__" or name in cloudpickle.list_registry_pickle_by_value()
        if name in sys.modules and not is_by_value and not _can_be_found(name):
            cloudpickle.register_pickle_by_value(sys.modules[name])
            stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        try:
            return cloudpickle.dumps(worker.Bound(fun, args))
        except (TypeError, pickle.PicklingError) as cause:
            raise InputError(
                f"The objective cannot be sent to workers: {cause}. Give a thread pool's map."
            ) from None


def _can_be_found(module: str) -> bool:
    parts, path = module.split("."), None
    for depth in range(1, len(parts) + 1):
        specs = (finder.find_spec(".".join(parts[:depth]), path) for finder in sys.meta_path)
        if not (spec := next(filter(None, specs), None)):
            return False
        path = spec.submodule_search_locations or []
    return True


def _mapped(mapper: Any, objective: Any, most: int | None, xs: Array) -> Sequence[Any]:
    points, values = list(xs[:most]), []
    try:
        for value in mapper(objective, points):
            values.append(value)  # One by one, so that those before an exception are kept.
    except BaseException as error:
        return [*values, Failure(error)]
    if len(values) != len(points):
        raise InputError(f"workers returned {len(values)} values for {len(points)} points.")
    return values
