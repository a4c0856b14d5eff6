"""What a worker process runs. It imports little, so that it starts quickly."""

import os
import pickle
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from multiprocessing.connection import Connection
from numbers import Real
from typing import Any

from memopt.experiment.workers import prepare_worker
from memopt.objective.causes import Catch, cause_of


class Answer(float):
    """A value that knows its point, as a map may answer out of order."""

    point: bytes
    evaluation: Any  # If the function has more outputs than its value.
    cause: str  # If it has failed.


class Bound:
    """An objective with its arguments, which can be pickled."""

    def __init__(self, fun: Callable[..., Any], args: tuple[object, ...], catch: Catch) -> None:
        self.fun, self.args, self.catch, self.home = fun, args, catch, os.getpid()

    def __call__(self, x: Any) -> object:
        point = x.tobytes() if hasattr(x, "tobytes") else b""  # Before the function can change it.
        try:
            value = self.fun(x, *self.args)
        except self.catch as error:
            answer = Answer("nan")
            answer.point, answer.cause = point, cause_of(error)
            return answer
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


def call(objective: Callable[[Any], object], x: Any, ticket: str) -> tuple[object, float]:
    """The ticket makes each call differ. Dask would answer equal ones once, even under noise."""
    start = time.perf_counter()
    return objective(x), time.perf_counter() - start


@lru_cache(maxsize=1)
def unpickled(objective: bytes) -> Callable[[Any], Any]:
    return pickle.loads(objective)


def serve(pipe: Connection, objective: bytes, is_apart: bool) -> None:
    """A worker of our pool. If it `is_apart`, its programs are known by their process group."""
    if is_apart and sys.platform != "win32":
        os.setsid()
    prepare_worker(leads_group=is_apart)
    with suppress(EOFError, OSError):  # The call has ended.
        pipe.send_bytes(_reply(lambda: bool(unpickled(objective))))
        while True:
            pipe.send_bytes(_reply(unpickled(objective), pipe.recv()))


def _reply(function: Callable[..., object], *args: object) -> bytes:
    """What it returns or raises, and in that case the traceback."""
    import cloudpickle

    try:
        return cloudpickle.dumps((function(*args), ""))
    except BaseException as error:
        sent = error if isinstance(error, Packed) or _can_travel(error) else Packed(error)
        return cloudpickle.dumps((sent, traceback.format_exc()))
    finally:
        with suppress(Exception):  # It will be killed, and what it has printed must not be lost.
            sys.stdout.flush()
