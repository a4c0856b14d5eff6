"""What a worker process runs. It imports little, so that it starts quickly."""

import os
import pickle
import traceback
from collections.abc import Callable
from functools import lru_cache
from numbers import Real
from typing import Any

from memopt.experiment.workers import prepare_worker

_pickled: list[bytes] = []


class Answer(float):
    """A value that knows its point, as a map may answer out of order."""

    point: bytes
    evaluation: Any  # If the function has more outputs than its value.


class Bound:
    """An objective with its arguments, which can be pickled."""

    def __init__(self, fun: Callable[..., Any], args: tuple[object, ...]) -> None:
        self.fun, self.args, self.home = fun, args, os.getpid()

    def __call__(self, x: Any) -> object:
        point = x.tobytes() if hasattr(x, "tobytes") else b""  # Before the function can change it.
        try:
            value = self.fun(x, *self.args)
        except Exception as error:
            if os.getpid() == self.home or _can_travel(error):
                raise
            raise Packed(error) from error
        if hasattr(value, "is_repeat"):  # An `Evaluation`, whose import would bring numba.
            answer = Answer(value.value)
            answer.evaluation = value
        else:
            is_single = getattr(value, "size", 0) == 1 and not hasattr(value, "mask")
            single = value.item() if is_single else value
            if not isinstance(single, Real) or (isinstance(single, int) and abs(single) >= 2**1023):
                return value
            answer = Answer(single)
        answer.point = point
        return answer


class Packed(Exception):
    """An exception that pickle cannot rebuild. It arrives as itself, but without `__init__`."""

    def __reduce__(self) -> tuple[Any, ...]:
        (error,) = self.args
        if not _can_travel(type(error)):
            return RuntimeError, ("".join(traceback.format_exception_only(error)).strip(),)
        args = [arg if _can_travel(arg) else repr(arg) for arg in error.args]
        return _unpack, (
            type(error),
            args,
            {k: v for k, v in vars(error).items() if _can_travel(v)},
        )


def _unpack(kind: type[Exception], args: list[object], fields: dict[str, object]) -> Exception:
    error = kind.__new__(kind)
    error.args = tuple(args)
    vars(error).update(fields)
    return error


def _can_travel(value: object) -> bool:
    import cloudpickle  # Only here, as it slows the start.

    try:
        pickle.loads(cloudpickle.dumps(value))
    except Exception:
        return False
    return True


def call(objective: Callable[[Any], object], x: Any, ticket: str) -> object:
    """The ticket makes each call differ. Dask would answer equal ones once, even under noise."""
    return objective(x)


@lru_cache(maxsize=1)
def unpickled(objective: bytes) -> Callable[[Any], Any]:
    return pickle.loads(objective)


def adopt(pickled: bytes) -> None:
    prepare_worker()
    _pickled.append(pickled)


def evaluate(x: Any) -> Any:
    """A failure to unpickle in `adopt` would end the process, and tell the caller nothing."""
    return unpickled(_pickled[0])(x)
