"""SMA on DIMACS colouring graphs: python benchmarks/coloring.py GRAPH_FOLDER [OVERRIDE ...]"""

import sys
from pathlib import Path

from study import run_job, save

# The graph, k, the runs, and the seconds for each.
CASES = [
    ("DSJC250.5", 28, 10, 180),
    ("DSJC500.1", 12, 10, 180),
    ("DSJC1000.1", 20, 1, 1200),
    ("r250.5", 65, 1, 1200),
    ("le450_25c", 25, 1, 1200),
]

if __name__ == "__main__":
    rows = []
    for name, k, runs, seconds in CASES:
        path = Path(sys.argv[1], f"{name}.col").resolve()
        problem = "problem=coloring", f"problem.path='{path}'", f"problem.k={k}"
        limits = f"runs={runs}", f"budget.seconds={seconds}"
        for record in run_job("algo=sma", *problem, *limits, *sys.argv[2:]).records:
            case = {"graph": name, "k": k, "seed": record["seed"]}
            rows.append(case | {"seconds": round(record["seconds"], 1)} | record["metrics"])
        save("sma_coloring", rows)
