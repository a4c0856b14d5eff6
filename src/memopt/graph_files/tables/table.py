"""Rows of text, from a file, a sheet or Python. Their first rows tell how to read them all."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from statistics import mode
from typing import NamedTuple

from memopt.core.errors import InputError
from memopt.core.text import Line, is_number, normalised

SAMPLE_ROWS, SAMPLE_CELLS = 1000, 100_000
MISSING = frozenset(("", "na", "n/a", "#n/a", "nan", "<na>", "none", "null"))
Row = list[str]  # Its cells are stripped, and the last is not empty.
Columns = Sequence[str | int]


class Batch(NamedTuple):
    numbers: Sequence[int]  # Each row's line.
    rows: list[Row]


@dataclass
class Table:
    path: str
    read: Callable[[], Iterator[Batch]]
    delimiter: str = ","  # " " for any white space, and ":" for `vertex: neighbours`.
    comments: Sequence[Row] = ()  # Those above the first row.
    has_row_names: bool = False  # Whether only the first column is quoted, as R does it.
    warnings: dict[str, str] = field(default_factory=dict)  # The first of each kind.

    def __post_init__(self) -> None:
        self.sample: list[Row] = []
        self.margin, self.is_whole, cells = 0, True, 0
        for _, row in self.rows():
            if len(self.sample) == SAMPLE_ROWS or (cells > SAMPLE_CELLS and len(self.sample) > 9):
                self.is_whole = False
                break
            self.sample.append(row)
            cells += len(row)
        # A spreadsheet's table need not start in its first column.
        self.margin = min((row.index(next(filter(None, row))) for row in self.sample), default=0)
        self.sample = [row[self.margin :] for row in self.sample]

    @staticmethod
    def of(path: str, values: Iterable[Iterable[object]]) -> "Table":
        rows = (trimmed([*map(cell_of, row)]) for row in values)
        numbered = [(number, row) for number, row in enumerate(rows, 1) if row]
        batch = Batch([number for number, _ in numbered], [row for _, row in numbered])
        return Table(path, lambda: iter([batch]))

    def batches(self, start: int = 0) -> Iterator[Batch]:
        for numbers, rows in self.read():
            if len(rows) > start:
                rest = (
                    [row[self.margin :] or [""] for row in rows[start:]]
                    if self.margin
                    else rows[start:]
                )
                yield Batch(numbers[start:], rest)
            start = max(0, start - len(rows))

    def rows(self, start: int = 0) -> Iterator[tuple[int, Row]]:
        return chain.from_iterable(zip(*batch, strict=True) for batch in self.batches(start))

    def error(self, number: int, row: Row, problem: str) -> InputError:
        text = self.delimiter.replace(":", " ").join(islice(row, 100))
        return Line(self.path, number, text).error(problem)


def cell_of(value: object) -> str:
    if value is None or (isinstance(value, float) and value != value):
        return ""
    is_whole = isinstance(value, float) and value.is_integer()
    return normalised(f"{value:.0f}" if is_whole else str(value)).strip()


def trimmed(row: Row) -> Row:
    while row and not row[-1]:
        row.pop()
    return row


def usual_width(rows: Sequence[Row]) -> int:
    return mode(map(len, reversed(rows))) if rows else 0


def is_numbered(rows: Sequence[Row]) -> bool:
    """Whether most rows start with two numbers, so that any other is a header or a mistake."""
    numbered = sum(len(row) > 1 and is_number(row[0]) and is_number(row[1]) for row in rows)
    return 2 * numbered >= max(1, len(rows))


def is_running(cells: Sequence[str]) -> bool:
    """0, 1, 2 and so on, or from 1."""
    first = int(cells[:1] == ["1"])
    return len(cells) > 1 and all(cell == str(i) for i, cell in enumerate(cells, first))
