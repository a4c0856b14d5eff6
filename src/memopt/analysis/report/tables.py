"""A table, and its forms as text. Whatever a user has named stays text in each."""

import csv
import io
import math
import re
from dataclasses import dataclass
from typing import Any

from memopt.analysis.curves import RunningTime
from memopt.analysis.intervals import Estimate

Value = str | float | Estimate | RunningTime | None


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    note: str
    header: list[str]
    rows: list[list[Value]]
    is_grid: bool = False  # Whether each column after the first holds the same kind of figure.

    def blocks(self, letters: int) -> list[list[list[Value]]]:
        """Tables, header first, about so many letters wide. A low grid is turned on its side."""
        lines: list[list[Value]] = [[*self.header], *self.rows]
        if not self.is_grid:
            return [lines]
        if is_low(len(self.rows), len(self.header) - 1):
            lines = [list(column) for column in zip(*lines, strict=True)]
            lines[0][0] = "variant"
        first, *rest = (max(map(_width, column)) for column in zip(*lines, strict=True))
        count, width = len(rest), max(1, (letters - first) // max(rest, default=1))
        width = math.ceil(count / math.ceil(count / width)) if count else 1
        starts = range(1, count + 1, width)
        return [[[line[0], *line[i : i + width]] for line in lines] for i in starts]

    def as_csv(self) -> str:
        """Intervals get columns of their own, so that every figure is a number."""
        columns: list[list[Any]] = []
        ends: list[list[Any]] = []
        place = 0
        for title, *values in zip(self.header, *self.rows, strict=True):
            if any(isinstance(value, Estimate) for value in values):
                mean, margin, low, high = (
                    [f"{title} {part}".removesuffix(" mean")]
                    + [getattr(value, part, None) for value in values]
                    for part in ("mean", "margin", "low", "high")
                )
                columns += [mean, margin]
                ends += [low, high]
                place = len(columns)
            elif times := [value for value in values if isinstance(value, RunningTime)]:
                columns.append([title, *(time.expected for time in times)])
                columns.append([f"{title} successes", *(time.successes for time in times)])
            else:
                columns.append([title, *values])
        columns[place:place] = ends
        file = io.StringIO()
        csv.writer(file).writerows(map(_for_csv, row) for row in zip(*columns, strict=True))
        return file.getvalue()


def is_low(rows: int, columns: int) -> bool:
    """Whether a grid reads better on its side."""
    return rows <= 3 < columns


def _width(value: Value) -> int:
    """Of its longest word, and the margins."""
    return 2 + max(map(len, show(value).split()), default=0)


def show(value: Value) -> str:
    text, interval = parts(value)
    return f"{text} ({interval})" if interval else text


def parts(value: Value) -> tuple[str, str]:
    """As text: the value, and its interval if it has one."""
    if value is None or isinstance(value, str):
        return value or "", ""
    if isinstance(value, RunningTime):
        expected = f"{value.expected:.0f}" if value.successes else "∞"
        return expected, f"{value.successes}/{value.runs}"
    if not isinstance(value, Estimate):
        return _number(value), ""
    if not 0 < value.margin < math.inf:
        return _number(value.mean), ""
    # With as many digits as the interval leaves meaning to.
    place = math.floor(math.log10(value.margin))
    size = math.floor(math.log10(abs(value.mean) or value.margin))
    digits = min(max(size - place + 2, 2), 8)
    form = f".{max(0, 1 - place)}f" if -4 <= place < 6 else f".{digits}g"
    return f"{value.mean:{form}}", f"{value.low:{form}} to {value.high:{form}}"


def _number(value: float) -> str:
    if math.isnan(value):
        return ""
    return f"{value:.0f}" if 1000 <= abs(value) < 1e10 else f"{value:.4g}"


def _for_csv(value: str | float | None) -> str | float | None:
    if isinstance(value, str):  # A spreadsheet would run it as a formula.
        return "'" + value if re.match(r"\s*[=+\-@]|[\t\r]", value) else value
    return None if value is None or math.isnan(value) else value
