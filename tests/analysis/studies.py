"""Jobs' files that a test writes itself, and the report on them."""

import csv
import json

from memopt.analysis.report import page
from memopt.analysis.report.findings import examine
from memopt.analysis.study import load


def run(algo, seed, error, function=1, **fields):
    return {
        "format": 1,
        "algo": algo,
        "seed": seed,
        "problem": {"name": "classic", "function": function, "dim": 3},
        "best_f": error,
        "metrics": {"error": error},
        "evaluations": 100,
        "seconds": 1.0,
        "stop_reason": "evaluations",
    } | fields


def write(folder, runs, **job):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "results.jsonl").write_text("".join(json.dumps(r) + "\n" for r in runs))
    if job:
        (folder / "job.json").write_text(json.dumps({"format": 1} | job))
    return folder


def report(*folders, **options):
    study = load(folders, **options)
    findings = examine(study)
    page.write(study, findings, folders[0])
    return findings


def table(folder, name):
    with (folder / f"report-{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))[1:]


def write_curves(folder, runs, lines):
    """Each line has `curves`, and may have `improvements`."""
    keys = "format", "algo", "seed", "problem"
    heads = ({key: each[key] for key in keys} for each in runs)
    texts = (json.dumps(head | line) + "\n" for head, line in zip(heads, lines, strict=True))
    (folder / "curves.jsonl").write_text("".join(texts))
