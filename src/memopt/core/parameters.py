"""Parameters are checked against their annotations, such as `Annotated[int, Range(1)]`."""

import inspect
import json
import math
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from memopt.core.errors import InputError, suggest

LARGEST_WHOLE = 2**62  # Compiled code counts in 64 bits.
LARGEST_POPULATION = 10_000


@dataclass(frozen=True)
class Range:
    least: float = -math.inf
    most: float = math.inf
    exclusive: bool = False  # Whether `least` itself is out.

    def __contains__(self, value: float) -> bool:
        return self.least <= value <= self.most and not (self.exclusive and value == self.least)

    def __str__(self) -> str:
        if self.exclusive:
            return f"above {self.least}" + (f", up to {self.most}" if self.most < math.inf else "")
        if self.most < math.inf:
            return f"from {self.least} to {self.most}"
        return f"of {self.least} or more"


Count = Annotated[int, Range(1)]
Natural = Annotated[int, Range(0)]
Fraction = Annotated[float, Range(0, 1)]
Share = Annotated[float, Range(0, 1, exclusive=True)]
Positive = Annotated[float, Range(0, exclusive=True)]
NonNegative = Annotated[float, Range(0)]
SampleSize = Annotated[int, Range(1, 10_000)]
PopulationSize = Annotated[int, Range(2, LARGEST_POPULATION)]


@lru_cache(maxsize=1024)
def annotations(target: Callable[..., Any]) -> dict[str, Any]:
    """The named parameters of a class or function, with their types."""
    hints = get_type_hints(target, include_extras=True)
    if inspect.isclass(target) and inspect.isfunction(target.__init__):
        hints = get_type_hints(target.__init__, include_extras=True) | hints
    parameters = inspect.signature(target).parameters.values()
    named = [p.name for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
    return {name: hints.get(name, Any) for name in named}


def checked(target: Callable[..., Any], values: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    """`values` as arguments of `target`. Errors name a value as `prefix` and its key."""
    kinds = annotations(target)
    for name, value in values.items():
        if name not in kinds:
            allowed = [prefix + known for known in kinds]
            key = f"{prefix}{name}"
            raise InputError(f"{key}={value}: there is no such key. {suggest(key, allowed)}")
    return {name: coerce(value, kinds[name], prefix + name) for name, value in values.items()}


def coerce(value: Any, kind: object, key: str) -> Any:
    """`value` as exactly `kind`: to numba, 1 and 1.0 are two types, and two compilations."""
    try:
        return _convert(value, kind)
    except ValueError:
        shown = "null" if value is None else value
        is_huge = isinstance(value, int | float) and abs(value) > LARGEST_WHOLE
        limit = " Whole numbers end at 2^62." if is_huge else ""
        with suppress(ValueError):
            _convert(_unquoted(value), kind)
            shown, limit = repr(value), " In quotes it is text: leave them out."
        raise InputError(f"{key}={shown} is not allowed: give {_describe(kind)}.{limit}") from None


def _unquoted(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return list(map(_unquoted, value))
    if not isinstance(value, str):
        return value
    with suppress(ValueError):
        return float(value)
    return json.loads(value.lower())


def _convert(value: Any, kind: Any) -> Any:
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        for part in parts:
            try:
                return _convert(value, part)
            except ValueError:
                continue
    elif origin is Annotated:
        if (number := _convert(value, parts[0])) in parts[1]:
            return number
    elif origin is Literal:
        for part in parts:
            if value == part and not isinstance(value, bool):
                return part
    elif origin is list:
        if isinstance(value, list | tuple) and value:
            return [_convert(item, parts[0]) for item in value]
    elif kind in (int, float):
        largest = LARGEST_WHOLE if kind is int else sys.float_info.max
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if is_number and abs(value) <= largest and (kind is float or value % 1 == 0):
            return kind(value)
    elif kind is str and type(value) is int:  # The command line reads a name like 2024 as a number.
        return str(value)
    elif kind not in (bool, str, type(None)) or isinstance(value, kind):
        return value
    raise ValueError(value)


def _describe(kind: Any) -> str:
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return ", or ".join(map(_describe, parts))
    if origin is Annotated:
        return f"{_describe(parts[0])} {parts[1]}"
    if origin is Literal:
        return "one of " + ", ".join(map(str, parts))
    if origin is list:
        return f"a list in which each is {_describe(parts[0])}"
    names = {int: "a whole number", float: "a finite number", bool: "true or false", str: "text"}
    return names.get(kind, "null")
