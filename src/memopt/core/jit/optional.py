"""Methods that a component may lack. Compiled code has no `hasattr` to branch on."""

from collections.abc import Callable
from typing import Any, cast

from numba.extending import overload

from memopt.core.jit.decorators import Function, jit


def optional(default: Function) -> Function:
    """Calls the first argument's method of this name, or this function if there is none."""
    name, fallback = default.__name__, jit(default)

    def call(part: Any, *args: Any) -> Any:
        return getattr(part, name)(*args) if hasattr(part, name) else fallback(part, *args)

    @overload(call, jit_options={"_nrt": False})
    def _compiled(part: Any, *args: Any) -> Callable[..., Any]:
        chosen = getattr(getattr(part, "instance_class", None), name, fallback)
        return lambda part, *args: chosen(part, *args)

    return cast(Function, call)
