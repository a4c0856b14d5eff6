"""A search's state as JSON and raw numbers, and back. Unlike a pickle, it can run no code.

Only plain records are rebuilt, field by field, from classes that are already imported.
"""

from typing import Any

import numpy as np
from numpy.lib.format import descr_to_dtype, dtype_to_descr

from memopt.core.persistence.names import is_record, rebuild_record, saved_name


class Foreign(Exception):
    """The state holds another library's object."""


def freeze(value: Any) -> tuple[Any, bytes]:
    numbers, seen = bytearray(), dict[int, tuple[int, Any]]()

    def node(value: Any) -> Any:
        if value is None or type(value) in (bool, int, float, str):
            return value
        if id(value) in seen:  # Two parts of a state may share an array.
            return ["same", seen[id(value)][0]]
        described = describe(value)
        seen[id(value)] = len(seen), value
        return described

    def describe(value: Any) -> list[Any]:
        kind = type(value)
        if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            start = len(numbers)
            numbers.extend(value.tobytes())
            shape = value.shape if isinstance(value, np.ndarray) else None
            return ["array", dtype_to_descr(value.dtype), shape, start, len(numbers)]
        if kind in (list, tuple):
            return [kind.__name__, *map(node, value)]
        if kind is dict:
            return ["dict", *(node(part) for pair in value.items() for part in pair)]
        if not is_record(kind):
            raise Foreign(kind.__qualname__)
        fields = value._asdict() if issubclass(kind, tuple) else vars(value)
        parts = {name: node(part) for name, part in fields.items()}
        return ["record", *saved_name(kind), parts]

    return node(value), bytes(numbers)


def thaw(tree: Any, numbers: bytes) -> Any:
    made: list[Any] = []

    def value(node: Any) -> Any:
        if not isinstance(node, list):
            return node
        if node[0] == "same":
            return made[node[1]]
        made.append(rebuild(*node))
        return made[-1]

    def rebuild(tag: str, *parts: Any) -> Any:
        if tag == "array":
            layout, shape, start, stop = parts
            descr: Any = layout if isinstance(layout, str) else list(map(tuple, layout))
            array = np.frombuffer(numbers[start:stop], descr_to_dtype(descr)).copy()
            return array[0] if shape is None else array.reshape(shape)
        if tag == "record":
            module, name, fields = parts
            return rebuild_record(module, name, {k: value(part) for k, part in fields.items()})
        items = list(map(value, parts))
        if tag == "dict":
            return dict(zip(items[::2], items[1::2], strict=True))
        return {"list": list, "tuple": tuple}[tag](items)

    return value(tree)
