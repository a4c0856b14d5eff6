"""MULTI_DYNAMIC's studies: python benchmarks/multi_dynamic.py STUDY [OVERRIDE ...]

`table` and `large` have time budgets, so each needs a core to itself.
"""

import csv
import sys
from statistics import fmean, median, stdev

import numpy as np
from scipy.stats import combine_pvalues
from study import TABLES, Finished, run_job, save

from memopt.analysis.statistics import difference, scores, verdict

SCHEMES = {
    "multi_dynamic": "algo=multi_dynamic",
    "multi": "algo=multi",
    "chc": "algo=chc",
    "saw_tooth": "algo=saw_tooth",
    "scaled_probabilistic_crowding": "algo=multi replacement=probabilistic_crowding "
    "replacement.scaled=true",
}
for choice in (
    *("worst", "cd_rw", "clearing", "comb", "elitist", "restricted_tournament"),
    *("deterministic_crowding", "probabilistic_crowding", "adaptive_generalized_crowding"),
):
    SCHEMES[choice] = f"algo=multi replacement={choice}"
SHARES = np.linspace(0, 1, 21)


def run(scheme: str, overrides: str) -> Finished:
    return run_job(*SCHEMES[scheme].split(), *overrides.split(), *sys.argv[2:], quiet=True)


def mean_curve(job: Finished, name: str) -> dict[str, float]:
    """A run's points are evenly spaced over its budget."""
    curves = [np.interp(SHARES, np.linspace(0, 1, len(c[name])), c[name]) for c in job.curves]
    return {f"{s:.0%}": round(v, 3) for s, v in zip(SHARES, np.mean(curves, axis=0), strict=True)}


def compare(name: str, jobs: dict[int, dict[str, Finished]]) -> None:
    """Save and print the schemes' results on some instances, with their scores."""
    samples = {
        seed: {scheme: [r["best_f"] for r in job.records] for scheme, job in schemes.items()}
        for seed, schemes in jobs.items()
    }
    rows = []
    for scheme, (wins, losses) in scores(list(samples.values())).items():
        for seed, instance in samples.items():
            values, ours = instance[scheme], instance["multi_dynamic"]
            test, p = difference(ours, values)
            row = {"scheme": scheme, "wins": wins, "losses": losses, "instance_seed": seed}
            row |= {"runs": len(values), "mean": round(fmean(values)), "median": median(values)}
            row |= {"deviation": round(stdev(values)), "multi_dynamic_wins": verdict(ours, values)}
            rows.append(row | {"test": test, "p": float(f"{p:.2g}")})
            print(*rows[-1].values())
    save(name, rows)
    for scheme in next(iter(samples.values())) if len(samples) > 2 else ():
        ps = [row["p"] for row in rows if row["scheme"] == scheme]
        print(f"{scheme}, over all instances by Fisher's method: p = {combine_pvalues(ps)[1]:.2g}")


def basins() -> None:
    rows = []
    for size in 50, 100, 200:
        for ri in 0, 1 / (2 * size), 1 / size:
            values = f"problem=basins runs=5 scheme.population_size={size} diversity.ri={ri}"
            rows.append({"n": size, "ri": ri} | mean_curve(run("multi_dynamic", values), "basins"))
    save("basins", rows)


def generations() -> None:
    values = "problem=packing budget.generations=300 runs=30 problem.instance_seed="
    schemes = "multi_dynamic", "multi", "worst"
    jobs = {seed: {s: run(s, f"{values}{seed}") for s in schemes} for seed in range(5)}
    compare("packing_generations", jobs)


def entropy() -> None:
    values = "problem=packing budget.generations=5000"
    save(
        "packing_entropy", [{"scheme": s} | mean_curve(run(s, values), "entropy") for s in SCHEMES]
    )


def table() -> None:
    values = "problem=packing budget.seconds=1.5 runs=10 problem.instance_seed="
    jobs = {seed: {s: run(s, f"{values}{seed}") for s in SCHEMES} for seed in (0, 1)}
    compare("packing_table", jobs)


def large() -> None:
    values = "problem=packing problem.x=10 problem.y=10 problem.m=400 budget.seconds=180 runs=5"
    leading = "multi_dynamic", "multi", "chc", "deterministic_crowding"
    compare("packing_large", {0: {scheme: run(scheme, values) for scheme in leading}})


def figure() -> None:
    """Draw the curves that `basins` and `entropy` have saved."""
    import matplotlib.pyplot as plt

    def curves(name: str) -> list[tuple[list[str], list[float]]]:
        with (TABLES / f"{name}.csv").open(encoding="utf-8") as file:
            rows = list(csv.reader(file))[1:]
        return [(row[: -SHARES.size], list(map(float, row[-SHARES.size :]))) for row in rows]

    _, (left, right) = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
    for (size, ri), covered in curves("basins"):
        spread = round(2 * int(size) * float(ri))
        name = ("MULTI", "D_I = 40 / 2N", "D_I = 40 / N")[spread]
        style = {"color": f"C{spread}", "linestyle": {"50": ":", "100": "--", "200": "-"}[size]}
        left.plot(100 * SHARES, covered, label=f"{name}, N = {size}", **style)
    for (scheme,), curve in curves("packing_entropy"):
        colour = {"multi_dynamic": "C2", "multi": "C0", "chc": "C3"}.get(scheme)
        name = scheme if colour else "the others" if scheme == "worst" else None
        right.plot(
            100 * SHARES, curve, color=colour or "silver", label=name, zorder=2 + bool(colour)
        )
    for axes, title in (left, "Basins covered"), (right, "Entropy on 6 × 6 packing"):
        axes.set(title=title, xlabel="budget spent (%)", ylim=(0, None))
        axes.legend(fontsize=7)
    plt.savefig(TABLES.parent / "docs" / "multi_dynamic.png", dpi=90)


if __name__ == "__main__":
    studies = {
        study.__name__: study for study in (basins, generations, entropy, table, large, figure)
    }
    if not sys.argv[1:] or sys.argv[1] not in studies:
        sys.exit(f"Give a study: {', '.join(studies)}.")
    studies[sys.argv[1]]()
