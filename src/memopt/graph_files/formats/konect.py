"""KONECT: `% sym`, `% asym` or `% bip`, perhaps `% EDGES LEFT RIGHT`, then a list of edges."""

import re

import numpy as np

from memopt.core.errors import InputError
from memopt.graph_files.graph import check_size
from memopt.graph_files.reading import Reading
from memopt.graph_files.source import Source
from memopt.graph_files.tables.edges import read_edges
from memopt.graph_files.tables.layout import Layout
from memopt.graph_files.tables.splitting import split

_HEADER = re.compile(
    r"\s*%[ \t]*(sym|asym|bip)\b[^\r\n]*\s+"
    r"(?:%[ \t]*(\d{1,18})[ \t]+(\d{1,18})(?:[ \t]+(\d{1,18}))?)?"
)


def read_konect(source: Source) -> Reading:
    path, header = source.path, _HEADER.match(source.head)
    kind, *counts = header.groups("0") if header else ("sym", "0", "0", "0")
    promised, left, right = map(int, counts)
    check_size(f"{path}, line 2", left + right if kind == "bip" else left, promised)
    listed = read_edges(split(source), Layout(0, None, (0, 1), is_chosen=True))
    reading = listed._replace(title="KONECT")
    is_numbered = isinstance(listed.names[0], int) and listed.names[0] > 0
    if kind == "bip":
        sides = (left, right) if is_numbered else (0, 0)
        reading = _bipartite(path, listed, *sides)
    elif is_numbered and listed.names[-1] <= left:
        ends = np.array(listed.names)[listed.ends] - 1
        reading = Reading("KONECT", range(1, left + 1), ends, listed.warnings)
    if len(listed.ends) < promised != 2 * len(listed.ends):
        doubt = f"{path} has {len(listed.ends)} edge lines, and its header promises {promised}."
        if kind == "bip":
            raise InputError(f"{doubt} Is it cut off?")
        return reading.warned(f"{doubt} Is it cut off?")
    return reading


def _bipartite(path: str, listed: Reading, left: int, right: int) -> Reading:
    """Each side counts from 1, so the names get an L or an R."""
    names: list[str] = []
    columns = []
    for letter, size, column in zip("LR", (left, right), listed.ends.T, strict=True):
        used, places = np.unique(column, return_inverse=True)
        side = [listed.names[i] for i in used.tolist()]
        if size and side[-1] <= size:
            places, side = np.array(side)[places] - 1, list(range(1, size + 1))
        columns.append(places + len(names))
        check_size(path, len(names) + len(side), 0)
        names += [f"{letter}{name}" for name in side]
    return Reading("bipartite KONECT", names, np.column_stack(columns), listed.warnings)
