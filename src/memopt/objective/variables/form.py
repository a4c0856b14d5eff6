"""The form in which a user's functions get a point: one declared variable, or a dict of them."""

from collections.abc import Callable, Iterator, Mapping
from itertools import accumulate
from typing import Any

import numpy as np

from memopt.core.arrays import Array
from memopt.core.errors import InputError, suggest
from memopt.objective.space import MOST_VARIABLES
from memopt.objective.variables.fields import FIELDS, Field, Order, Selection, is_number
from memopt.objective.variables.kinds import KINDS, Float


class Form:
    """A point is a row of numbers, which has the columns of each field in turn."""

    def __init__(self, declared: Any) -> None:
        self.fields: list[Field] = []
        self._tree = self._read(declared, None)  # With a `Field` in the place of each variable.
        if not self.fields:
            raise InputError("bounds has no variable, only values that stay fixed.")
        ends = list(accumulate(field.size for field in self.fields))
        if ends[-1] > MOST_VARIABLES:
            raise InputError(f"bounds has {ends[-1]:,} numbers and items: give {MOST_VARIABLES:,}.")
        self.spans = {f: slice(e - f.size, e) for f, e in zip(self.fields, ends, strict=True)}
        self.is_bare = isinstance(self._tree, Field)

    @staticmethod
    def of(bounds: Any) -> "Form | None":
        """None for plain bounds, whose function gets the row itself."""
        if isinstance(bounds, list | tuple) and any(isinstance(b, KINDS) for b in bounds):
            raise InputError("bounds is a list of variables: give a dict, with a name for each.")
        return Form(bounds) if isinstance(bounds, (Mapping, *KINDS)) else None

    def present(self, x: Array) -> Any:
        if self.is_bare:
            return self._tree.value(x)
        return _filled(self._tree, lambda field: field.value(x[self.spans[field]]))

    def present_all(self, xs: Array) -> Any:
        """A list, or where each is a number or an array of one length, an array."""
        points = list(map(self.present, xs))
        if isinstance(self._tree, Order) and self._tree.is_count:
            return np.array(points, np.int64).reshape(xs.shape)
        return points

    def present_columns(self, xs: Array) -> Any:
        """For a vectorized function: each value has one more axis, its last."""

        def stacked(field: Field) -> Array:
            if isinstance(field, Selection) and field.least < field.most:
                field.refuse("varies in size, which vectorized=True does not allow")
            values = [field.value(x) for x in xs[self.spans[field]].T]
            if np.ndim(values[0]) or is_number(values[0]) or isinstance(values[0], str):
                return np.array(values).T
            return np.fromiter(values, object)

        return _filled(self._tree, stacked)

    def for_each_number(self, numbers: Array) -> Any:
        """Such as standard errors. Whatever is no real number gets 0."""

        def number(field: Field) -> float:
            return 0.0 if field.is_whole else float(numbers[self.spans[field]][0])

        return _filled(self._tree, number, lambda fixed: 0.0)

    def slopes(self, given: Any) -> list[Any]:
        """From a dict of them, one for each column. Whatever is no real number needs none."""
        found = dict(_slopes(self._tree, given))
        zero = np.zeros(np.shape(next(iter(found.values()), 0)))
        return [found.get(field, zero) for field in self.fields for _ in range(field.size)]

    def name_of(self, column: int) -> str:
        return next(field.name for field, span in self.spans.items() if column < span.stop)

    def row(self, point: Any, name: str) -> Array:
        return np.hstack(list(_columns(self._tree, point, name))).astype(float)

    def rows(self, points: Any, name: str) -> Array:
        """Of one point, or of each in a sequence."""
        try:
            return self.row(points, name)[None]
        except InputError:
            is_sequence = isinstance(points, list | tuple) or getattr(points, "ndim", 0) > 0
            if not (is_sequence and len(points) and self._may_be_point(points[0])):
                raise
        return np.array([self.row(point, f"{name}[{k}]") for k, point in enumerate(points)])

    def identity(self) -> list[object]:
        """For a digest, which leaves out the values that stay fixed."""
        return [[type(f), *(v for k, v in vars(f).items() if k[0] != "_")] for f in self.fields]

    def _may_be_point(self, value: Any) -> bool:
        is_one_value = self.is_bare and not isinstance(self._tree, Order | Selection)
        return is_one_value or isinstance(value, Mapping | list | tuple | set | np.ndarray)

    def _read(self, declared: Any, name: str | None) -> Any:
        if isinstance(declared, Mapping) and (name is None or _has_variable(declared)):
            return _Tree(
                (key, self._read(part, f"{name or 'x'}[{key!r}]")) for key, part in declared.items()
            )
        if _is_pair(declared):
            declared = Float(*declared)
        if kind := next((kind for kind in KINDS if isinstance(declared, kind)), None):
            self.fields.append(FIELDS[kind](name or f"The {kind.__name__}", declared))
            return self.fields[-1]
        if isinstance(declared, type) and declared in KINDS:
            raise InputError(f"{name} is the class {declared.__name__}: call it with its values.")
        if isinstance(declared, list | tuple) and any(isinstance(p, KINDS) for p in declared):
            raise InputError(f"{name} is a list of variables: give a dict, with a name for each.")
        return declared


class Presented:
    """A user's function, as one of rows. It can be sent to workers."""

    def __init__(self, fun: Callable[..., Any], form: Form, vectorized: bool) -> None:
        self.fun, self.form, self.vectorized = fun, form, vectorized
        for name in "__name__", "__qualname__", "__module__":
            setattr(self, name, getattr(fun, name, type(fun).__name__))

    def __call__(self, x: Array, *args: object) -> Any:
        point = self.form.present_columns(x) if self.vectorized else self.form.present(x)
        return self.fun(point, *args)

    def identity(self) -> list[object]:
        return [self.fun, self.form]


def presented(fun: Any, form: Form | None, vectorized: bool) -> Any:
    return Presented(fun, form, vectorized) if form and callable(fun) else fun


class _Tree(dict[Any, Any]):
    """A dict of variables, unlike one that is a fixed value."""


def _filled(
    node: Any, value: Callable[[Field], Any], fixed: Callable[[Any], Any] | None = None
) -> Any:
    if isinstance(node, Field):
        return value(node)
    if isinstance(node, _Tree):
        return {key: _filled(part, value, fixed) for key, part in node.items()}
    return fixed(node) if fixed else node


def _columns(node: Any, point: Any, name: str) -> Iterator[Any]:
    if isinstance(node, Field):
        try:
            yield node.columns(point)
        except ValueError as clause:
            subject = f"{name} is not valid for {node.name[0].lower()}{node.name[1:]}"
            raise InputError(f"{subject}: {point!r:.60} {clause}.") from None
        return
    if not isinstance(point, Mapping):
        raise InputError(f"{name} is {point!r:.60}: give a dict with the keys {list(node)!r:.80}.")
    for key in (key for key in point if key not in node):
        raise InputError(f"{name} has the key {key!r}. {suggest(str(key), map(str, node))}")
    for key, part in node.items():
        if isinstance(part, Field | _Tree):
            if key not in point:
                raise InputError(f"{name} lacks the key {key!r}.")
            yield from _columns(part, point[key], name)


def _slopes(node: Any, given: Any) -> Iterator[tuple[Field, Any]]:
    if isinstance(node, _Tree):
        for key, part in node.items():
            yield from _slopes(part, given.get(key) if isinstance(given, Mapping) else None)
    elif isinstance(node, Field) and not node.is_whole and node.lower < node.upper:
        if given is None:
            raise InputError(f"The gradient lacks the slope of {node.name}.")
        yield node, given


def _is_pair(value: Any) -> bool:
    is_two = isinstance(value, tuple | list) and len(value) == 2
    return is_two and all(side is None or is_number(side) for side in value)


def _has_variable(value: Any) -> bool:
    if isinstance(value, Mapping):
        return any(map(_has_variable, value.values()))
    return isinstance(value, KINDS)
