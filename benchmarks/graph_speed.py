"""TabuCol beside `gcol`, and other costs: python benchmarks/graph_speed.py GRAPH_FOLDER

Run it on an idle machine.
"""

import random
import resource
import sys
import time
from pathlib import Path

import gcol
import networkx as nx
import numpy as np
from study import run_job

import memopt
from memopt.config.composing import compose
from memopt.config.wiring import wire
from memopt.core.arrays import Array
from memopt.core.budget import Budget
from memopt.core.jit.decorators import phase
from memopt.core.search import solve
from memopt.encodings.partition import Partition
from memopt.graph_files.files import read_graph

COLORINGS = {"DSJC500.1": 12, "DSJC250.5": 28, "DSJC500.5": 48}
CLIQUES = {"C125.9": 34, "keller4": 11, "gen200_p0.9_44": 44, "gen200_p0.9_55": 55}
DISTANCES_PER_CROSSOVER = 30  # At most: 10 to judge the offspring, and 10 twice more to place it.


def gcol_rate(path: Path, k: int) -> float:
    """From two runs of one seed, so that setting up and the first descent cancel out."""
    graph, seconds = nx.Graph(read_graph(str(path)).edges.tolist()), []
    for iterations in 1000, 5000:
        random.seed(0)
        start = time.perf_counter()
        gcol.min_cost_k_coloring(graph, k, weights_at="edges", it_limit=iterations, HEA=False)
        seconds.append(time.perf_counter() - start)
    return 4000 / (seconds[1] - seconds[0])


@phase
def all_distances(encoding: Partition, xs: Array) -> float:
    total = 0.0
    for a in xs:
        for b in xs:
            total += encoding.distance(a, b) if (a != b).any() else 0
    return total


def our_rate(path: Path, k: int) -> tuple[float, float]:
    """Iterations a second of whole runs of SMA, and the share of them that distances take."""
    overrides = "algo=sma", "problem=coloring", f"problem.path='{path}'", f"problem.k={k}"
    job = wire(*compose(*overrides), overrides)
    (problem,) = job.problems
    outcomes = [solve(job.scheme, problem, Budget(seconds=2), seed) for seed in range(4)]
    seconds = sum(outcome.best.seconds for outcome in outcomes)
    rate = sum(outcome.totals["ls_iterations"] for outcome in outcomes) / seconds

    xs = np.array([solution.x for solution in max((o.optima for o in outcomes), key=len)])
    all_distances(problem.encoding, xs)
    start = time.perf_counter()
    all_distances(problem.encoding, xs)
    each = (time.perf_counter() - start) / (len(xs) * (len(xs) - 1))
    return rate, DISTANCES_PER_CROSSOVER * each / (job.scheme.ls_evaluations / rate)


if __name__ == "__main__":
    folder = Path(sys.argv[1]).resolve()
    sparse = "problem=coloring", "problem.vertices=100000", "problem.density=0.0001"
    (record,) = run_job("algo=sma", *sparse, quiet=True).records
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"100,000 vertices: {record['metrics']}, {megabytes:.0f} MB")
    for name, k in COLORINGS.items():
        ours, share = our_rate(folder / f"{name}.col", k)
        theirs = gcol_rate(folder / f"{name}.col", k)
        print(
            f"{name}, k = {k}: {ours:,.0f} iterations a second, gcol {theirs:,.0f}: "
            f"{ours / theirs:.0f} times as many. Distances take at most {share:.2%}."
        )
    for name, optimum in CLIQUES.items():
        sizes, slowest = [], 0.0
        memopt.max_clique(folder / f"{name}.clq", max_evals=1000)  # Compile.
        for seed in range(10):
            start, stop = time.perf_counter(), f"budget.target={optimum}"
            sizes.append(memopt.max_clique(folder / f"{name}.clq", seed=seed, overrides=[stop]).fun)
            slowest = max(slowest, time.perf_counter() - start)
        print(f"{name}: {optimum} in {sizes.count(optimum)} of 10 calls, within {slowest:.2f} s")
