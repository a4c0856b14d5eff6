"""A call of Python that a hot loop seldom makes, and that costs it nothing otherwise."""

import ctypes
from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Context, Signature
from numba.extending import lower_builtin, type_callable


def notify(address: int) -> None:
    """Call the object with this `id`, which must not raise: no loop then checks for that."""
    ctypes.cast(int(address), ctypes.py_object).value()


@type_callable(notify)
def _type(_context: Context) -> Any:
    return lambda address: types.none(types.int64)


@lower_builtin(notify, types.int64)
def _lower(
    context: BaseContext, builder: ir.IRBuilder, _signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    python = context.get_python_api(builder)
    called = builder.inttoptr(args[0], python.pyobj)
    result = python.call_function_objargs(called, [])
    with builder.if_then(builder.icmp_unsigned("==", result, python.pyobj(None)), likely=False):
        python.err_write_unraisable(called)
    python.decref(result)
    return context.get_dummy_value()
