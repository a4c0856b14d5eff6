"""Solutions that join variables of several kinds."""

import math
import sys
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from memopt.core.arrays import Array, Record, Rng, pick, pick_other
from memopt.core.errors import InputError
from memopt.core.jit.decorators import component, jit
from memopt.encodings.moves import NO_MOVE, Move
from memopt.encodings.permutation import EDGES, POSITIONS, Permutations
from memopt.encodings.subset import Subsets

REAL, INTEGER, CATEGORY, ORDER, CYCLE, SUBSET = range(6)

# The moves of single genes, whose `amount` is the gene's new value.
CHANGE = 0  # A category becomes any other.
STEP = 1  # An integer goes up or down by one.
LEAP = 2  # A real or an integer goes any distance. These cannot be listed.
DECADES = 9  # From a real gene's longest leap to its shortest.
LARGEST_INTEGER = 2**53  # Floats hold every whole number up to it.

_GENE = np.dtype(
    [(name, np.int64) for name in ("kind", "start", "size")] + [("lower", float), ("upper", float)]
)


class Block(NamedTuple):
    """`size` genes of one kind.

    A REAL or an INTEGER gene lies from `lower` to `upper`, and a CATEGORY from 0 to `upper`.
    An ORDER or a CYCLE is a permutation. Of a SUBSET's bits, `lower` to `upper` are 1.
    """

    kind: int
    size: int = 1
    lower: float = 0
    upper: float = 0


@component
class Mixed(NamedTuple):
    """The genes of some blocks, one after another, as floats. Make one with `Mixed.of`.

    The distance is Gower's: each block adds its own, as a share of its own diameter.
    """

    genes: Array  # For each, its block and where that starts.
    kinds: Array  # For each kind of move: its own number, and a start and a count in `movable`.
    movable: Array  # Genes.
    cycles: Array  # The first gene of each.
    key_bytes: int  # Of a gene in `keys`.
    scratch: Array

    @staticmethod
    def of(blocks: Iterable[Block]) -> "Mixed":
        blocks = [_checked(Block(*block)) for block in blocks]
        if not blocks:
            raise InputError("A mixed encoding needs at least one block.")
        sizes = [block.size for block in blocks]
        starts = np.cumsum([0, *sizes[:-1]]).tolist()
        rows = [(b.kind, i, b.size, b.lower, b.upper) for i, b in zip(starts, blocks, strict=True)]
        genes = np.array(rows, _GENE).repeat(sizes)
        largest = max(max(b.size, abs(b.lower), abs(b.upper)) for b in blocks)
        key_bytes = np.min_scalar_type(-int(min(largest, LARGEST_INTEGER)) - 1).itemsize
        return Mixed(
            genes,
            *_kinds_of_move(genes),
            np.unique(genes["start"][genes["kind"] == CYCLE]),
            8 if REAL in genes["kind"] else key_bytes,
            Permutations.of(max(sizes)).scratch,
        )

    def blank(self, count: int) -> Array:
        genes = self.genes
        places = np.arange(genes.size) - genes["start"]
        x = np.where(genes["kind"] == SUBSET, places < genes["lower"], places)
        return np.tile(np.where(genes["kind"] <= CATEGORY, genes["lower"], x), (count, 1))

    def sample(self, x: Array, rng: Rng) -> None:
        for i in range(x.size):
            block = self.genes[i]
            size, width = block["size"], block["upper"] - block["lower"]
            if block["kind"] == REAL:
                x[i] = min(block["lower"] + width * rng.random(), block["upper"])
            elif block["kind"] <= CATEGORY:
                x[i] = block["lower"] + pick(int(width) + 1, rng)
            elif i == block["start"] and block["kind"] == SUBSET:
                subsets(block).sample(x[i : i + size], rng)
            elif i == block["start"]:
                Permutations(size, False, POSITIONS, self.scratch).sample(x[i : i + size], rng)

    def redraw(self, x: Array, i: int, rng: Rng) -> None:
        block = self.genes[i]
        start, size, width = block["start"], block["size"], block["upper"] - block["lower"]
        part = x[start : start + size]
        if block["kind"] == REAL:
            x[i] = min(block["lower"] + width * rng.random(), block["upper"])
        elif block["kind"] == SUBSET:
            subsets(block).redraw(part, i - start, rng)
        elif block["kind"] > CATEGORY:
            Permutations(size, False, POSITIONS, self.scratch).redraw(part, i - start, rng)
        elif width:
            x[i] = block["lower"] + pick_other(int(width) + 1, int(x[i] - block["lower"]), rng)

    def distance(self, a: Array, b: Array) -> float:
        total, start = 0.0, 0
        while start < a.size:
            block = self.genes[start]
            stop = start + block["size"]
            if _span(block):
                total += self.block_distance(block, a[start:stop], b[start:stop]) / _span(block)
            start = stop
        return total

    def block_distance(self, block: Record, a: Array, b: Array) -> float:
        if block["kind"] == CYCLE:
            return Permutations(a.size, True, EDGES, self.scratch).distance(a, b)
        total, is_ordered = 0.0, block["kind"] <= INTEGER
        for i in range(a.size):
            total += abs(a[i] - b[i]) if is_ordered else a[i] != b[i]
        return total

    def diameter(self) -> float:
        total = 0.0
        for i in range(self.genes.size):
            total += i == self.genes[i]["start"] and _span(self.genes[i]) > 0
        return total

    def has_independent_genes(self) -> bool:
        parts = (_encoding(block) for block in _blocks(self.genes) if block["kind"] > CATEGORY)
        return all(part.has_independent_genes() for part in parts)

    def recombine(self, a: Array, b: Array, child: Array, rng: Rng) -> None:
        """A single gene is a random parent's, and an order or a subset is recombined as such."""
        for i in range(child.size):
            block = self.genes[i]
            kind, stop = block["kind"], i + block["size"]
            if kind <= CATEGORY:
                child[i] = a[i] if rng.random() < 0.5 else b[i]
            elif i == block["start"] and kind == SUBSET:
                subsets(block).recombine(a[i:stop], b[i:stop], child[i:stop], rng)
            elif i == block["start"]:
                metric = EDGES if kind == CYCLE else POSITIONS
                orders = Permutations(stop - i, kind == CYCLE, metric, self.scratch)
                orders.recombine(a[i:stop], b[i:stop], child[i:stop], rng)

    def move_kinds(self) -> int:
        return len(self.kinds)

    def move_table(self, kind: int) -> tuple[int, int]:
        own, first, count = self.kinds[kind, 0], self.kinds[kind, 1], self.kinds[kind, 2]
        block = self.genes[self.movable[first]]
        if block["kind"] == SUBSET:
            return subsets(block).move_table(own)
        if block["kind"] > CATEGORY:
            return Permutations(count, False, POSITIONS, self.scratch).move_table(own)
        if own == CHANGE:  # The category with the most options comes first.
            return count, int(block["upper"]) + 1
        return (count, 2) if own == STEP else (0, 0)

    def move_at(self, kind: int, x: Array, row: int, column: int) -> Move:
        own, first, count = self.kinds[kind, 0], self.kinds[kind, 1], self.kinds[kind, 2]
        start = self.movable[first]
        block = self.genes[start]
        if block["kind"] <= CATEGORY:
            i = self.movable[first + row]
            return self.setting(kind, x, i, column if own == CHANGE else x[i] + 2 * column - 1)
        part = x[start : start + count]
        if block["kind"] == SUBSET:
            return _shifted(subsets(block).move_at(own, part, row, column), kind, start)
        orders = Permutations(count, block["kind"] == CYCLE, POSITIONS, self.scratch)
        return _shifted(orders.move_at(own, part, row, column), kind, start)

    def draw_move(self, kind: int, x: Array, reach: float, rng: Rng) -> Move:
        own, first, count = self.kinds[kind, 0], self.kinds[kind, 1], self.kinds[kind, 2]
        start = self.movable[first]
        block = self.genes[start]
        if block["kind"] <= CATEGORY:
            i = self.movable[first + pick(count, rng)]
            return self.setting(kind, x, i, _draw_value(self.genes[i], own, x[i], reach, rng))
        part = x[start : start + count]
        if block["kind"] == SUBSET:
            return _shifted(subsets(block).draw_move(own, part, reach, rng), kind, start)
        orders = Permutations(count, block["kind"] == CYCLE, POSITIONS, self.scratch)
        return _shifted(orders.draw_move(own, part, reach, rng), kind, start)

    def setting(self, kind: int, x: Array, i: int, value: float) -> Move:
        is_possible = value != x[i] and self.genes[i]["lower"] <= value <= self.genes[i]["upper"]
        return Move(kind, i, i, float(value)) if is_possible else NO_MOVE

    def apply_move(self, x: Array, move: Move) -> None:
        block = self.genes[move.i]
        start, size = block["start"], block["size"]
        part, own = x[start : start + size], _shifted(move, self.kinds[move.kind, 0], -start)
        if block["kind"] <= CATEGORY:
            x[move.i] = move.amount
        elif block["kind"] == SUBSET:
            subsets(block).apply_move(part, own)
        else:
            orders = Permutations(size, block["kind"] == CYCLE, POSITIONS, self.scratch)
            orders.apply_move(part, own)

    def count(self) -> float:  # type: ignore[override]
        return math.prod(_count(gene) for _, gene in _digits(self.genes))

    def listed(self, start: int, stop: int) -> Array:
        """The last block changes fastest."""
        numbers = np.arange(start, stop)
        xs = self.blank(numbers.size)
        for i, block in reversed(_digits(self.genes) if numbers.size else []):
            numbers, digits = np.divmod(numbers, int(_count(block)))
            if block["kind"] <= CATEGORY:
                xs[:, i] += digits
            else:
                parts = _encoding(block).listed(digits.min(), digits.max() + 1)
                xs[:, i : i + block["size"]] = parts[digits - digits.min()]
        return xs

    def keys(self, xs: Array) -> Array:
        # Adding zero makes one number of 0.0 and -0.0.
        rows = xs + 0.0 if self.key_bytes == 8 else xs.astype(f"i{self.key_bytes}")
        for start in self.cycles.tolist():
            part = rows[:, start : start + self.genes["size"][start]]
            part[:] = Permutations(part.shape[1], True, EDGES, self.scratch).keys(part)
        return rows


@jit
def subsets(block: Record) -> Subsets:
    return Subsets(block["size"], int(block["lower"]), int(block["upper"]))


@jit
def _span(block: Record) -> float:
    """A block's own diameter."""
    size, width = block["size"], block["upper"] - block["lower"]
    if block["kind"] == SUBSET:
        return subsets(block).diameter()
    if block["kind"] <= CATEGORY:
        return size * (min(width, 1.0) if block["kind"] == CATEGORY else width)
    fewest = 4 if block["kind"] == CYCLE else 2  # All cycles of three have the same edges.
    return float(size) if size >= fewest else 0.0


@jit
def _draw_value(gene: Record, own: int, value: float, reach: float, rng: Rng) -> float:
    lower, upper = gene["lower"], gene["upper"]
    if own == CHANGE:
        return float(pick_other(int(upper) + 1, int(value), rng))
    length, longest = 1.0, reach * (upper - lower)
    if gene["kind"] == REAL:  # Of every order of magnitude, and the longer ones more often.
        length = longest * 10 ** (-DECADES * rng.random() ** 2)
    elif own == LEAP:
        length = np.floor(2 * (max(longest + 1, 2.0) / 2) ** rng.random())
    goes_up = value == lower or (value < upper and rng.random() < 0.5)
    return min(value + length, upper) if goes_up else max(value - length, lower)


@jit
def _shifted(move: Move, kind: int, offset: int) -> Move:
    """A block's own move as one of the whole solution, or the reverse."""
    return Move(kind, move.i + offset, move.j + offset, move.amount) if move.exists() else NO_MOVE


def _checked(block: Block) -> Block:
    kind, size, lower, upper = block
    is_sound = kind in range(SUBSET + 1) and size >= 1 and 0 <= upper - lower <= sys.float_info.max
    if is_sound and kind != REAL:
        is_sound = all(end % 1 == 0 and abs(end) <= LARGEST_INTEGER for end in (lower, upper))
    if not is_sound or (kind == CATEGORY and lower) or (kind == SUBSET and not 0 <= lower <= size):
        raise InputError(f"{block} has no such kind, no genes, or bounds that do not suit it.")
    return block._replace(upper=min(upper, size)) if kind == SUBSET else block


def _blocks(genes: Array) -> Array:
    return genes[genes["start"] == np.arange(genes.size)]


def _digits(genes: Array) -> list[tuple[int, Record]]:
    """The parts that vary freely of each other: single genes, orders and subsets."""
    return [(i, g) for i, g in enumerate(genes) if g["kind"] <= CATEGORY or g["start"] == i]


def _encoding(block: Record) -> Any:
    if block["kind"] == SUBSET:
        return Subsets(int(block["size"]), int(block["lower"]), int(block["upper"]))
    return Permutations.of(block["size"], block["kind"] == CYCLE)


def _count(gene: Record) -> float:
    if gene["kind"] > CATEGORY:
        return _encoding(gene).count()
    width = float(gene["upper"] - gene["lower"])
    return math.inf if gene["kind"] == REAL and width else width + 1


def _kinds_of_move(genes: Array) -> tuple[Array, Array]:
    """Single genes share their kinds, and each order or subset has its own for a search to rate."""
    kind, width = genes["kind"], genes["upper"] - genes["lower"]
    categories = np.flatnonzero((kind == CATEGORY) & (width > 0))
    groups = [
        (CHANGE, categories[np.argsort(-width[categories], kind="stable")]),
        (STEP, np.flatnonzero((kind == INTEGER) & (width > 0))),
        (LEAP, np.flatnonzero((kind == INTEGER) & (width > 1))),
        (LEAP, np.flatnonzero((kind == REAL) & (width > 0))),
    ]
    for block in _blocks(genes):
        if block["kind"] > CATEGORY and _count(block) > 1:
            members = block["start"] + np.arange(block["size"])
            groups += [(own, members) for own in range(_encoding(block).move_kinds())]
    # Where there is one solution only, a kind remains that has no move.
    groups = [group for group in groups if group[1].size] or [(1, np.arange(genes["size"][0]))]
    owns, counts = zip(*((own, members.size) for own, members in groups), strict=True)
    kinds = np.column_stack([owns, np.cumsum([0, *counts[:-1]]), counts])
    return kinds, np.concatenate([members for _, members in groups])
