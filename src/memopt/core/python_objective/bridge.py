"""The way from compiled code to an objective in plain Python, for single points and batches.

numba's `objmode` would cost 4 µs a call and could not be cached. Phases hold the interpreter's
lock, so they can call Python directly, and one compilation serves every such objective.
"""

import ctypes
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Context, Signature
from numba.extending import lower_builtin, type_callable

from memopt.core.arrays import Array, Record, copy
from memopt.core.encodings import Encoding
from memopt.core.jit.decorators import component

CALLED, REPEAT, VIOLATED = range(3)  # How a value came about.


@component
class PythonBridge(NamedTuple):
    address: int  # Of a `PythonCaller`, which evaluates the first so many points. 0 if none.
    points: Array
    values: Array
    sources: Array
    tally: Record

    @staticmethod
    def idle(tally: Record, encoding: Encoding) -> "PythonBridge":
        return PythonBridge(0, encoding.blank(0), np.empty(0), np.empty(0, np.int8), tally)

    def caller(self) -> Any:
        """The other end, or None. Called from Python."""
        return _caller(self.address) if self.address else None

    def evaluate(self, x: Array) -> float:
        copy(x, self.points[0])
        _call(self.address, 1)
        return self.take(0)

    def evaluate_some(self, xs: Array) -> int:
        """Evaluate one or more of the first of `xs`, and return how many there are to `take`."""
        count = min(len(xs), self.values.size)
        for i in range(count):
            copy(xs[i], self.points[i])
        return _call(self.address, count)

    def take(self, i: int) -> float:
        if self.sources[i] == REPEAT:
            self.tally["repeats"] += 1
        elif self.sources[i] == VIOLATED:
            self.tally["infeasible"] += 1
        self.sources[i] = CALLED
        return self.values[i]


def _caller(address: int) -> Any:
    return ctypes.cast(address, ctypes.py_object).value


def _call(address: int, count: int) -> int:
    return _caller(address)(count)


@type_callable(_call)
def _type_call(_context: Context) -> Any:
    return lambda address, count: types.int64(types.int64, types.int64)


@lower_builtin(_call, types.int64, types.int64)
def _lower_call(
    context: BaseContext, builder: ir.IRBuilder, _signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    python = context.get_python_api(builder)
    count = python.long_from_longlong(args[1])
    result = python.call_function_objargs(builder.inttoptr(args[0], python.pyobj), [count])
    python.decref(count)
    with builder.if_then(builder.icmp_unsigned("==", result, python.pyobj(None)), likely=False):
        context.call_conv.return_exc(builder)
    done = python.long_as_longlong(result)
    python.decref(result)
    return done
