"""Graph files: DIMACS, or a list of edges."""

import re
from itertools import chain

from memopt.core.errors import InputError
from memopt.problems.graphs.dimacs import read_dimacs
from memopt.problems.graphs.edge_list import is_note, read_edge_list
from memopt.problems.graphs.graph import Graph
from memopt.problems.text import lines

# In an edge list, "p q" and "e f" are edges between named vertices.
_DIMACS = re.compile(
    r"p[\s,;]+(edges?|col|clq|\w+[\s,;]+\d+[\s,;]+\d+)\b|e[\s,;]+\d+[\s,;]+\d", re.I
)


def read_graph(path: str) -> Graph:
    rest, start = lines(path), []
    for line in rest:
        start.append(line)
        if line.text[0] not in "cC":  # The first line that cannot be a DIMACS comment decides.
            break
    if all(is_note(line) for line in start) and not any(len(line.fields()) == 2 for line in start):
        raise InputError(f"{path} is empty: it holds neither a header nor an edge.")
    reader = read_dimacs if _DIMACS.match(start[-1].text) else read_edge_list
    return reader(path, chain(start, rest))
