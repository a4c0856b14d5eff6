"""Declared variables: in a box if all are numbers or categories, and otherwise as genes."""

import math
from typing import Any

import numpy as np

from memopt.core.arrays import Array, Rng
from memopt.core.errors import InputError
from memopt.encodings import mixed
from memopt.encodings.bits import Bits
from memopt.encodings.permutation import Permutations
from memopt.encodings.subset import Subsets
from memopt.objective.space import Space, checked_guesses
from memopt.objective.variables.fields import Category, Field, Number, Order, Selection
from memopt.objective.variables.form import Form
from memopt.objective.variables.vector import Vector

CHOSEN, PASSED_OVER = 0.6, 0.3  # A step of one grain lifts any option above the chosen one.
MODELLED_EVALUATIONS, MODELLED_AXES = 300, 50  # Up to these, a model in a box is the better search.


class Logarithms:
    """The columns of a row that are searched by their logarithms."""

    def __init__(self, space: Space, is_log: Array) -> None:
        self.space, self.columns = space, np.flatnonzero(is_log).tolist()
        self.exact: dict[float, float] = {}  # So that a bound or a guess comes back as it was.
        self.note(np.array([space.lower, space.upper]))

    def note(self, xs: Array) -> None:
        self.exact |= {math.log(x): x for x in xs[:, self.columns].ravel().tolist()}

    def bounds(self) -> tuple[Array, Array]:
        """A whole number owns all that rounds to it."""
        rim = self.space.is_whole / 2
        lower, upper, chosen = self.space.lower.copy(), self.space.upper.copy(), self.columns
        lower[chosen], upper[chosen] = (
            self.taken(side)[chosen] for side in (lower - rim, upper + rim)
        )
        return lower, upper

    def taken(self, xs: Array) -> Array:
        rows = np.array(xs, float, ndmin=2)
        for i in self.columns:
            rows[:, i] = list(map(math.log, rows[:, i]))
        return rows.reshape(xs.shape)

    def undo(self, rows: Array) -> Array:
        for i in self.columns:
            values = np.array([self.exact.get(v) or math.exp(v) for v in rows[:, i].tolist()])
            values = np.rint(values) if self.space.is_whole[i] else values
            rows[:, i] = values.clip(self.space.lower[i], self.space.upper[i])
        return rows


class Declared(Vector):
    def __init__(self, form: Form, x0: Any) -> None:
        def columns(name: str) -> Array:
            return np.repeat([getattr(f, name) for f in form.fields], [f.size for f in form.fields])

        self.form, self.first = form, None if x0 is None else form.rows(x0, "x0")
        bounds = np.column_stack([columns("lower"), columns("upper")])
        super().__init__(Space.of(bounds, columns("is_whole"), self.first))
        self.is_plain = False
        self.may_repeat |= bool(self.space.is_whole.any())
        self.logs = Logarithms(self.space, columns("is_log"))
        if self.first is not None:
            self.logs.note(self.first)

    def guesses(self, x0: Any) -> Array | None:
        return None if self.first is None else self.encode(self.first)


class Boxed(Declared):
    """A category has an axis for each option, and the greatest wins, so none lies between two."""

    def __init__(self, form: Form, x0: Any) -> None:
        super().__init__(form, x0)
        widths = [int(f.upper) + 1 if isinstance(f, Category) else 1 for f in form.fields]
        self.starts = np.cumsum([0, *widths[:-1]])  # Each column's first axis.
        self.options = {
            i: slice(start, start + width)
            for i, (start, width) in enumerate(zip(self.starts.tolist(), widths, strict=True))
            if width > 1
        }
        bounds = np.column_stack(self.logs.bounds()).repeat(widths, axis=0)
        is_whole = [f.is_whole and not f.is_log for f in form.fields]
        is_whole_axis, is_option = np.repeat(is_whole, widths), np.repeat(widths, widths) > 1
        bounds[is_option] = 0, 1
        first = None if self.first is None else self._spread(self.first, len(bounds))
        self.axes = Vector(Space.of(bounds, is_whole_axis & ~is_option, first))
        self.encoding, self.has_axes = self.axes.encoding, not self.options
        free, scales = self.axes.space.free, self.axes.space.scales
        self.grain = self.axes.grain + is_option[free] / scales / 2

    def count(self) -> float:
        """Only an even grid can be listed."""
        return math.inf if self.options or self.logs.columns else super().count()

    def decode(self, us: Array) -> Array:
        axes = self.axes.decode(us)
        xs = axes[:, self.starts]
        for i, span in self.options.items():
            xs[:, i] = axes[:, span].argmax(axis=1)
        return self.logs.undo(xs)

    def encode(self, xs: Array) -> Array:
        return self.axes.encode(self._spread(xs, self.axes.space.lower.size))

    def scale(self, x: Array, reach: Array | float) -> Array:
        scale = self.axes.scale(self._spread(x, self.axes.space.lower.size), reach)[self.starts]
        scale[self.logs.columns] *= x[self.logs.columns]
        return scale * ~self.space.is_whole

    def _spread(self, xs: Array, size: int) -> Array:
        axes = np.zeros((*xs.shape[:-1], size))
        axes[..., self.starts] = self.logs.taken(xs)
        for i, span in self.options.items():
            is_chosen = xs[..., i, None] == np.arange(span.stop - span.start)
            axes[..., span] = np.where(is_chosen, CHOSEN, PASSED_OVER)
        return axes


class Genes(Vector):
    """Each column is a gene of an encoding whose solutions are valid by construction."""

    def count(self) -> float:
        return self.encoding.count()

    def decode(self, us: Array) -> Array:
        return us.astype(float)

    def encode(self, xs: Array) -> Array:
        return xs.astype(self.encoding.blank(0).dtype)

    def keys(self, us: Array) -> Array:
        return self.encoding.keys(us)

    def sample(self, count: int, rng: Rng) -> Array:
        for u in (us := self.encoding.blank(count)):
            self.encoding.sample(u, rng)
        return self.decode(us)


class BitVector(Genes):
    """Whole numbers from 0 to 1, of which `least` to `most` are 1."""

    def __init__(self, space: Space, least: int, most: int) -> None:
        super().__init__(space)
        self.encoding, self.grain = _subsets(space.lower.size, least, most), 0.0
        self.least, self.most = least, most

    def guesses(self, x0: Any) -> Array | None:
        if x0 is None:
            return None
        ones = (xs := checked_guesses(self.space, x0)).sum(axis=-1)
        if np.any((ones < self.least) | (ones > self.most)):
            raise InputError("x0 breaks the constraint on the number of ones.")
        return self.encode(xs)


class Structured(Declared, Genes):
    has_axes = False

    def __init__(self, form: Form, x0: Any) -> None:
        super().__init__(form, x0)
        self.grain, (first, *others) = 0.0, form.fields
        if isinstance(first, Order) and not others:
            self.encoding = Permutations.of(first.size, first.is_cyclic)
        elif isinstance(first, Selection) and not others:
            self.encoding = _subsets(first.size, first.least, first.most)
        else:
            lower, upper = self.logs.bounds()
            spans = form.spans.items()
            blocks = [_block(f, lower[span.start], upper[span.start]) for f, span in spans]
            self.encoding = mixed.Mixed.of(blocks)

    def decode(self, us: Array) -> Array:
        return self.logs.undo(us.astype(float))

    def encode(self, xs: Array) -> Array:
        return super().encode(self.logs.taken(xs))

    def keys(self, us: Array) -> Array:
        return super().keys(self.encode(self.decode(us)) if self.logs.columns else us)


def declared(form: Form, x0: Any, evaluations: float = 0) -> Vector:
    fields = form.fields
    sizes = (f.upper - f.lower + 1 if f.is_whole else math.inf for f in fields)
    if (
        is_listable := math.prod(sizes) <= evaluations
    ):  # No scale matters if every point can be evaluated.
        for field in fields:
            field.is_log = False
    has_real = any(not field.is_whole and field.lower < field.upper for field in fields)
    axes = sum(f.upper + 1 if isinstance(f, Category) else 1 for f in fields)
    is_modelled = 0 < evaluations <= MODELLED_EVALUATIONS and axes <= MODELLED_AXES
    kinds = (Number, Category) if has_real or (is_modelled and not is_listable) else Number
    if all(isinstance(field, kinds) for field in fields):
        return Boxed(form, x0)
    return Structured(form, x0)


def _subsets(length: int, least: int, most: int) -> Any:
    return Bits(length) if (least, most) == (0, length) else Subsets(length, least, most)


def _block(field: Field, lower: float, upper: float) -> mixed.Block:
    if isinstance(field, Selection):
        return mixed.Block(mixed.SUBSET, field.size, field.least, field.most)
    if not math.isfinite(upper - lower):
        field.refuse("needs finite bounds, as there are orders, subsets or only categories with it")
    if isinstance(field, Order):
        kind = mixed.CYCLE if field.is_cyclic else mixed.ORDER
    elif isinstance(field, Category):
        kind = mixed.CATEGORY
    else:
        kind = mixed.INTEGER if field.is_whole and not field.is_log else mixed.REAL
    return mixed.Block(kind, field.size, lower, upper)
