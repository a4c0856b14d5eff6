"""RMAwA and its ablations on CEC'2013. Arguments are passed on as overrides."""

import sys
from itertools import pairwise
from statistics import fmean

from scipy.stats import wilcoxon
from study import mean_rows, run_job, save

from memopt.analysis.scoring import ACCURACIES

ALGORITHMS = ("rma_archive", "rma_simple_archive", "region_ma", "euclidean_ma")
METRICS = [f"{name}_{a}" for name in ("peak_ratio", "success_rate") for a in ACCURACIES]

if __name__ == "__main__":
    tables = {
        algo: mean_rows(run_job(f"algo={algo}", "runs=50", *sys.argv[1:]).records, METRICS)
        for algo in ALGORITHMS
    }
    save("rma_archive", [row for rows in tables.values() for row in rows])
    ratios = {algo: [row["peak_ratio_1e-5"] for row in rows] for algo, rows in tables.items()}
    for algo, column in ratios.items():
        print(f"{algo}: mean peak ratio at 1e-5 {fmean(column):.4f}")
    for first, second in pairwise(ALGORITHMS):
        test = wilcoxon(ratios[first], ratios[second], zero_method="zsplit")
        print(f"{first} against {second}: Wilcoxon p = {test.pvalue:.2g}")
