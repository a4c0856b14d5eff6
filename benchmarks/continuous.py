"""The continuous papers' studies: python benchmarks/continuous.py STUDY [OVERRIDE ...]"""

import sys
from statistics import fmean

from scipy.stats import wilcoxon
from study import study

CHAINS = ("rma_ls_chains", "ma_ls_chains_cma")
CLASSIC = ("rcma_xhc", "rcma_xls", "rcma_sw", "g3", "mgg", "family_competition", "chc", "chc_sw")
NICHING = ("crowding_de", "de_nrand", "ncde", "r3pso")

# The algorithms, their overrides, and when an error is near the paper's: a factor and a floor.
STUDIES = {
    "cec2005_d10": (CHAINS, "problem=cec2005 problem.dim=10 runs=25", 3, 1e-6),
    "cec2005_d30": (CHAINS, "problem=cec2005 problem.dim=30 runs=25", 3, 1e-6),
    "soco2011_d100": (CHAINS, "problem=soco2011 problem.dim=100 runs=25", 3, 1e-6),
    "mts_d50": (["ma_ls_chains_mts"], "problem=isda2009 problem.dim=50 runs=25", 10, 1e-10),
    "classic": (CLASSIC, "problem=classic runs=50", 3, 1e-6),
}


def compare_errors(name: str) -> None:
    algorithms, overrides, factor, floor = STUDIES[name]
    tables = study(name, algorithms, "error", *overrides.split())
    for algo, rows in tables.items():
        quoted = [row for row in rows if row["published"] is not None]
        far = [r["function"] for r in quoted if r["error"] > max(floor, factor * r["published"])]
        print(f"{algo}: {len(quoted) - len(far)} of {len(quoted)} near the paper's; not {far}")
    if algorithms == CHAINS:
        # Errors below the benchmark's accuracy tie, and ties are split, as in the thesis.
        ours, theirs = ([max(row["error"], 1e-8) for row in tables[algo]] for algo in CHAINS)
        r_plus = wilcoxon(theirs, ours, zero_method="zsplit", alternative="greater").statistic
        r_minus = len(ours) * (len(ours) + 1) / 2 - r_plus
        p = wilcoxon(theirs, ours, zero_method="zsplit").pvalue
        print(f"Wilcoxon, {CHAINS[0]} (R+) against {CHAINS[1]}: {r_plus}, {r_minus}, p = {p:.3f}")


def compare_peak_ratios(name: str) -> None:
    for algo, rows in study(name, NICHING, "peak_ratio_1e-4", "runs=25").items():
        ours, theirs = (fmean(row[key] for row in rows) for key in ("peak_ratio_1e-4", "published"))
        print(f"{algo}: mean peak ratio at 1e-4 {ours:.3f}, published {theirs:.3f}")


if __name__ == "__main__":
    chosen = sys.argv[1] if sys.argv[1:] else ""
    if chosen not in (*STUDIES, "niching_rivals"):
        sys.exit(f"Give a study: {', '.join(STUDIES)}, niching_rivals.")
    (compare_errors if chosen in STUDIES else compare_peak_ratios)(chosen)
