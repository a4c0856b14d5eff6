"""Solutions of declared variables, drawn as a table in which equal entries have one colour."""

from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from memopt.core.arrays import Array

MOST_ROWS, MOST_LABELLED, LONGEST_LABEL = 12, 30, 14


def draw_table(axes: Axes, solutions: Sequence[Any], values: Array) -> None:
    rows = [dict(_entries(x, "")) for x in solutions[:MOST_ROWS]]
    names = list(dict.fromkeys(name for row in rows for name in row))
    shown = f"The best {len(rows)} of " if len(rows) < len(solutions) else ""
    axes.set_title("The best solution" if len(rows) == 1 else f"{shown}{len(solutions)} solutions")
    if not names:
        axes.set_axis_off()
        return
    # By their first appearance, so that the best order runs through the colours.
    texts = dict.fromkeys(text for row in rows for text in row.values())
    shades = {text: k / len(texts) for k, text in enumerate(texts)}
    table = [[shades[row[name]] if name in row else np.nan for name in names] for row in rows]
    axes.imshow(table, cmap=colormaps["turbo"], vmin=0, vmax=1, alpha=0.45, aspect="auto")
    axes.set_yticks(range(len(rows)), [f"{f:.6g}" for f in values[: len(rows)]])
    axes.set_ylabel("value")
    if len(names) <= MOST_LABELLED:
        turn = 90 if len(names) > 6 else 0
        axes.set_xticks(range(len(names)), names, rotation=turn, parse_math=False)
        style: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 8, "parse_math": False}
        for i, row in enumerate(rows):
            for name, text in row.items():
                label = text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "…"
                axes.text(names.index(name), i, label, rotation=turn * (len(label) > 2), **style)


def _entries(value: Any, name: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, Mapping):
        for key, part in value.items():
            yield from _entries(part, f"{name}.{key}" if name else str(key))
    elif isinstance(value, list) or getattr(value, "ndim", 0) == 1:
        yield from ((f"{name} {place}".strip(), _text(item)) for place, item in enumerate(value))
    else:
        yield name, _text(value)


def _text(value: Any) -> str:
    is_fraction = isinstance(value, Real) and not isinstance(value, int | np.integer)
    return f"{value:.4g}" if is_fraction else str(getattr(value, "__name__", value))
