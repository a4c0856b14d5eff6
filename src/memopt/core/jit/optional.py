"""Methods that a component may lack. Compiled code has no `hasattr` to branch on."""

from collections.abc import Sequence
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Signature, templates
from numba.extending import lower_builtin

from memopt.core.jit.decorators import Function, jit


def optional(default: Function) -> Function:
    """Calls the first argument's method of this name, or this function if there is none."""
    name, fallback = default.__name__, jit(default)

    def call(part: Any, *args: Any) -> Any:
        return getattr(part, name)(*args) if hasattr(part, name) else fallback(part, *args)

    def callee(context: Any, part: types.Type) -> types.Type:
        chosen = getattr(getattr(part, "instance_class", None), name, fallback)
        return context.resolve_value_type(chosen)

    class Call(templates.AbstractTemplate):
        key = call

        def generic(self, args: Sequence[types.Type], _keywords: object) -> Signature:
            return self.context.resolve_function_type(callee(self.context, args[0]), args, {})

    @lower_builtin(call, types.VarArg(types.Any))
    def lower(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        function = callee(context.typing_context, signature.args[0])
        return context.get_function(function, signature)(builder, args)

    templates.infer_global(call, types.Function(Call))
    return cast(Function, call)
