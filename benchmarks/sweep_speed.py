"""What two workers gain, what tracking costs, and a large report. Run it on an idle machine."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from memopt.analysis.records import CURVES, JOB, RESULTS, read_lines

SWEEP = "-m", "algo=rma_archive", "niching.nd=2,3,4,5"
JOBS = {"20 functions": ("runs=2",), "1 function": ("problem.function=13", "runs=60")}


def run(folder: Path, *arguments: str) -> tuple[float, float]:
    """Seconds and megabytes."""
    folder.mkdir(exist_ok=True)
    start, quiet = time.perf_counter(), subprocess.DEVNULL
    process = subprocess.Popen(
        [sys.executable, "-m", *arguments], cwd=folder, stdout=quiet, stderr=quiet
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, arguments
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def sweep(folder: Path, workers: int, tracking: str, job: tuple[str, ...]) -> tuple[float, list]:
    launcher = ["hydra/launcher=joblib", "hydra.launcher.n_jobs=2"] * (workers - 1)
    seconds, _ = run(folder, "memopt", *SWEEP, *job, *launcher, f"tracking={tracking}")
    files = sorted(folder.glob(f"multirun/*/*/{RESULTS}"))
    return seconds, [record | {"seconds": 0} for file in files for record in read_lines(file)]


def enlarge(source: Path, target: Path, runs: int) -> None:
    """Ten variants of one job's real runs, repeated under other seeds, with the values shaken."""
    job = json.loads((source / JOB).read_text())
    for nd in range(10):
        (folder := target / str(nd)).mkdir(parents=True)
        job["config"]["niching"]["nd"] = nd
        (folder / JOB).write_text(json.dumps(job))
        for name in RESULTS, CURVES:
            lines = list(read_lines(source / name))
            with (folder / name).open("w") as file:
                for i in range(runs // 10):
                    line = lines[i % len(lines)] | {"seed": i}
                    if name == RESULTS:
                        line["metrics"] = line["metrics"] | {"peak_ratio": hash((nd, i)) % 99 / 99}
                    print(json.dumps(line), file=file)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        run(root / "warm", "memopt", "tracking=none", "budget.evaluations=9000")
        for title, job in JOBS.items():
            times = {}
            for workers in 1, 2:
                for tracking in "none", "mlflow":
                    folder = root / f"{title}-{workers}-{tracking}"
                    times[workers, tracking] = sweep(folder, workers, tracking, job)
                plain, tracked = times[workers, "none"][0], times[workers, "mlflow"][0]
                print(f"{title}, {workers} workers: {plain:.1f} s, tracked {tracked:.1f} s")
            assert all(records == times[1, "none"][1] for _, records in times.values())
        enlarge(next(root.glob("20*-1-none/multirun/*/0")), root / "large", 10_000)
        print(
            "a report on 10,000 runs: {:.0f} s, {:.0f} MB".format(
                *run(root, "memopt.report", "large")
            )
        )
