"""SMA and its ablations on bits: python benchmarks/spacing.py GRAPH_FOLDER [OVERRIDE ...]"""

import sys
from pathlib import Path

from study import run_job, save

from memopt.analysis.records import means

ALGORITHMS = ("sma", "sma_spacing_off", "sma_obj1_off", "sma_obj2_off")
CLIQUES = ("C125.9", "brock200_2", "brock200_4", "gen200_p0.9_44", "gen200_p0.9_55")

if __name__ == "__main__":
    folder = Path(sys.argv[1]).resolve()
    # The problem, the instance, its override, the runs, and the metric.
    cases = [("plateau", d, f"problem.diameter={d}", 100, "success_rate") for d in range(5, 14)]
    cases += [("nk", k, f"problem.k={k}", 10, "best_f") for k in range(2, 12)]
    cases += [("clique", g, f"problem.path='{folder / g}.clq'", 10, "best_f") for g in CLIQUES]
    rows = []
    for problem, instance, override, runs, metric in cases:
        row = {"problem": problem, "instance": instance, "runs": runs, "metric": metric}
        for algo in ALGORITHMS:
            overrides = f"algo={algo}", f"problem={problem}", override, f"runs={runs}"
            records = run_job(*overrides, *sys.argv[2:], quiet=True).records
            row[algo] = round(means(records)[metric], 2)
        print(*row.values(), flush=True)
        rows.append(row)
    save("sma_bits", rows)
