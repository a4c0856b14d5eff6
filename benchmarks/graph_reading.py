"""A million edges beside `networkx.read_edgelist`: python benchmarks/graph_reading.py

Run it on an idle machine. Times are of the CPU, and the least of a few turns taken in rotation.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np

from memopt.graph_files.files import read_graph

EDGES = 1_000_000
FORMS = {  # The header, and each line.
    "DIMACS": ("p edge {} {}\n", "e {} {}\n"),
    "CSV": ("source,target\n", "{},{}\n"),
    "CSV, quoted names and weights": ('"source","target","weight"\n', '"user {}","user {}",0.5\n'),
}


def random_edges(vertices: int) -> list[list[int]]:
    rng = np.random.default_rng(0)
    pairs = np.sort(rng.integers(1, vertices + 1, (3 * EDGES, 2)))
    keys = np.unique((pairs @ [vertices + 1, 1])[pairs[:, 0] < pairs[:, 1]])
    return np.column_stack(np.divmod(rng.permutation(keys)[:EDGES], vertices + 1)).tolist()


def seconds(read: Callable[[], object]) -> float:
    start = time.process_time()
    graph = read()
    taken = time.process_time() - start
    assert (graph.size() if isinstance(graph, nx.Graph) else len(graph.edges)) == EDGES
    return taken


def compare(folder: Path, vertices: int, turns: int) -> None:
    edges = random_edges(vertices)
    # NetworkX gets its easiest form: bare pairs, with no data to parse and no names to convert.
    (folder / "bare").write_text("".join(f"{u} {v}\n" for u, v in edges))
    readers = {"NetworkX": partial(nx.read_edgelist, folder / "bare", data=False)}
    for name, (header, line) in FORMS.items():
        body = "".join(line.format(u, v) for u, v in edges)
        (folder / name).write_text(header.format(vertices, EDGES) + body)
        readers[name] = partial(read_graph, str(folder / name))
    del edges, body
    times = np.min([[*map(seconds, readers.values())] for _ in range(turns)], axis=0)
    for name, taken in zip(readers, times, strict=True):
        print(f"{vertices:,} vertices, {name}: {taken:.2f} s, {taken / times[0]:.2f} of NetworkX's")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for size in 2000, 200_000:
            compare(Path(scratch), size, int(sys.argv[1]) if sys.argv[1:] else 3)
