"""A table, and its forms as text. Whatever a user has named stays text in each."""

import csv
import io
import math
import re
from dataclasses import dataclass
from typing import Any

Value = str | float | tuple[float, float] | None  # A pair is a mean and its margin.

_LATEX = {
    **{symbol: "\\" + symbol for symbol in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # After a row's end, these would be read as its arguments.
    "]": "{]}",
    "*": "{*}",
    "±": r"$\pm$",
}


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    note: str
    header: list[str]
    rows: list[list[Value]]

    def cells(self) -> list[list[str]]:
        return [list(map(show, row)) for row in self.rows]

    def as_csv(self) -> str:
        """Margins get columns of their own, so that every figure is a number."""
        columns: list[list[Any]] = []
        for title, *values in zip(self.header, *self.rows, strict=True):
            if any(isinstance(value, tuple) for value in values):
                means, margins = zip(*(value or (None, None) for value in values), strict=True)
                columns += [[title, *means], [f"{title} margin", *margins]]
            else:
                columns.append([title, *values])
        file = io.StringIO()
        csv.writer(file).writerows(map(_for_csv, row) for row in zip(*columns, strict=True))
        return file.getvalue()

    def as_latex(self) -> str:
        header, *rows = (
            " & ".join(map(_for_latex, r)) + r" \\" for r in [self.header, *self.cells()]
        )
        begin = rf"\begin{{tabular}}{{l{'r' * (len(self.header) - 1)}}}"
        lines = [begin, r"\hline", header, r"\hline", *rows, r"\hline", r"\end{tabular}"]
        return "\n".join(lines) + "\n"


def show(value: Value) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, tuple):
        return _with_margin(*value)
    if math.isnan(value):
        return ""
    return f"{value:.0f}" if 1000 <= abs(value) < 1e10 else f"{value:.4g}"


def _with_margin(mean: float, margin: float) -> str:
    """With as many digits as the margin leaves meaning to."""
    if not (0 < margin < math.inf and mean):
        return show(mean) if math.isnan(margin) else f"{show(mean)} ± {show(margin)}"
    place, size = math.floor(math.log10(margin)), math.floor(math.log10(abs(mean)))
    if -5 <= place < 10:
        return f"{mean:.{max(0, 1 - place)}f} ± {margin:.{max(0, 1 - place)}f}"
    return f"{mean:.{min(max(size - place + 2, 2), 8)}g} ± {margin:.2g}"


def _for_csv(value: str | float | None) -> str | float | None:
    if isinstance(value, str):  # A spreadsheet would run it as a formula.
        return "'" + value if re.match(r"\s*[=+\-@]|[\t\r]", value) else value
    return None if value is None or math.isnan(value) else value


def _for_latex(text: str) -> str:
    plain = re.sub(r"[\x00-\x1f\x7f]", " ", text)
    return "".join(_LATEX.get(symbol, symbol) for symbol in plain)
