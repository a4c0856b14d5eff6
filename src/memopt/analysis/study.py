"""The runs of some jobs, sorted by variant (what was swept) and instance."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from memopt.analysis import records
from memopt.analysis.curves import Curves, arrays
from memopt.analysis.intervals import ANY, SHARE, Estimate, Limits, student, wilson
from memopt.analysis.reading import job_folders, read_job, read_objects, read_runs
from memopt.analysis.records import CURVES, LANDSCAPES, SNAPSHOTS, Record, flatten, labels, setting
from memopt.core.errors import InputError, suggest

# These choose the runs or the instances, and do not change the algorithm.
_NO_VARIANT = {"problem", "seed", "runs", "workers", "tracking", "sweep", "tuning", "hydra"}
_NO_VARIANT |= {"snapshots"}
_NO_VARIANT |= {"competition_files", "metric", "landscapes", "checkpoint_seconds", "only"}
_OUTCOMES = ("success_rate", "legal")  # A run has 1 or 0 of these.


class Origin(NamedTuple):
    values: Record  # The choices and keys of a run's job.
    folder: Path
    stop_reason: str | None


@dataclass
class Cell:
    """The runs of one variant on one instance, by seed."""

    runs: dict[int, dict[str, float]] = field(default_factory=dict)
    curves: dict[int, Curves] = field(default_factory=dict)
    budgets: set[str] = field(default_factory=set)
    optima: list[list[float]] = field(default_factory=list)  # The first run's, in 1-D and 2-D.
    origins: dict[int, Origin] = field(default_factory=dict)
    snapshots: Record | None = None  # Of the first run that has any.
    is_coarse: bool = False  # Whether some run's improvements were not saved.

    def add(self, run: Record) -> None:
        x = run.get("best_x") or []
        is_vector = isinstance(x, list) and all(isinstance(number, float | int) for number in x)
        if not self.runs and is_vector and 0 < len(x) <= 2:
            self.optima = [[*found["x"], found["f"]] for found in run.get("optima", ())]
        self.runs[run["seed"]] = records.figures(run)

    def add_curves(self, line: Record) -> None:
        """Of a run that has been added. They gain its error, if the optimum is known."""
        curves, run = arrays(line), self.runs[line["seed"]]
        if "error" in run and "best_f" in run:
            curves["error"] = np.abs(curves["best_f"] - run["best_f"]) + run["error"]
        self.curves[line["seed"]] = curves
        self.is_coarse |= "improvements" not in line

    def sample(self, metric: str) -> list[float]:
        return [run[metric] for run in self.runs.values() if metric in run]


@dataclass
class Instance:
    identity: Record
    maximise: bool
    name: str = ""
    cells: dict[str, Cell] = field(default_factory=dict)  # By the variants' names.
    landscape: Record | None = None

    def sense(self, metric: str) -> int:
        return records.sense(metric, {"maximise": self.maximise, "problem": self.identity})

    def samples(self, metric: str) -> dict[str, list[float]]:
        return {name: s for name, cell in self.cells.items() if (s := cell.sample(metric))}

    def estimates(self, metric: str) -> dict[str, Estimate]:
        samples, limits = self.samples(metric), self._limits(metric)
        if metric.startswith(_OUTCOMES) and set().union(*samples.values()) <= {0, 1}:
            return {name: wilson(sample) for name, sample in samples.items()}
        return {name: student(sample, limits) for name, sample in samples.items()}

    def _limits(self, metric: str) -> Limits:
        """What the metric can be."""
        if records.is_share(metric):
            return SHARE
        if records.is_never_negative(metric):
            return 0.0, math.inf
        if metric != "best_f":
            return ANY
        runs = (run for cell in self.cells.values() for run in cell.runs.values())
        scored = [run for run in runs if "error" in run and "best_f" in run]
        if not scored:
            return (0.0, math.inf) if self.identity["name"] == "coloring" else ANY
        nearest = min(scored, key=lambda run: run["error"])
        optimum = nearest["best_f"] + self.sense(metric) * nearest["error"]
        return (-math.inf, optimum) if self.maximise else (optimum, math.inf)


@dataclass
class Variant:
    swept: Record  # What tells it from the others.
    values: Record  # All of its choices and keys.


@dataclass
class Study:
    variants: dict[str, Variant]
    instances: list[Instance]
    metric: str
    warnings: list[str]
    swept: list[str]  # The keys of the sweeps that the jobs were in.

    def run_count(self) -> int:
        return sum(len(cell.runs) for i in self.instances for cell in i.cells.values())


def load(roots: Iterable[Path], metric: str | None = None, with_curves: bool = True) -> Study:
    jobs = {folder: read_job(folder) for folder in job_folders(roots)}
    loader = _Loader(_telling_keys([job for job in jobs.values() if "config" in job]))
    for folder, job in jobs.items():
        try:
            loader.add_job(folder, job, with_curves)
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError) as cause:
            raise InputError(f"{folder} has a file with a malformed field: {cause!r}.") from None
    instances, warnings = list(loader.instances.values()), [*loader.warnings, *_edits(jobs)]
    if not instances:
        raise InputError(" ".join(["These folders hold no finished run.", *warnings]))
    if loader.repeats:
        warnings.append(f"Runs that repeat an earlier one's seed are left out: {loader.repeats}.")
    for instance, name in zip(instances, labels([i.identity for i in instances]), strict=True):
        instance.name = name
    metric = _choose_metric(instances, metric or next(iter(loader.asked_metrics), None))
    swept = list(dict.fromkeys(key for job in jobs.values() for key in job.get("swept") or ()))
    return Study(_in_order(loader.variants), instances, metric, warnings, swept)


def _values(job: Record) -> Record:
    versions = {f"code.{name}.version": str(d)[:6] for name, d in job.get("code", {}).items()}
    return flatten(job.get("config", {})) | job.get("choices", {}) | versions


def _edits(jobs: Mapping[Path, Record]) -> Iterator[str]:
    """Of the user's operators and problems, between jobs."""
    operators: dict[str, dict[str, Path]] = {}
    problems: dict[str, dict[str, Path]] = {}
    for folder, job in jobs.items():
        for name, digest in job.get("code", {}).items():
            operators.setdefault(name, {}).setdefault(digest, folder)
        for identity, digest in zip(job.get("instances", ()), job.get("digests", ()), strict=False):
            problems.setdefault(json.dumps(identity), {}).setdefault(digest, folder)
    for name, versions in operators.items():
        if len(versions) > 1:
            where = ", ".join(f"{digest[:6]} in {folder}" for digest, folder in versions.items())
            yield f"{name} was edited between jobs, so its versions are kept apart: {where}."
    if changed := next((versions for versions in problems.values() if len(versions) > 1), None):
        first, second, *_ = changed.values()
        yield (
            f"A problem's function, file or bounds differ between {first} and {second}, "
            "but its runs are compared as of one instance."
        )


def _telling_keys(jobs: Sequence[Record]) -> list[str]:
    """The keys whose values tell the jobs apart: those that the user gave, and others if needed."""

    def differ(key: str, rows: Iterable[Record]) -> bool:
        is_relevant = key.partition(".")[0] not in _NO_VARIANT
        return is_relevant and len({repr(row[key]) for row in rows if key in row}) > 1

    rows = list(map(_values, jobs))
    given = [o.partition("=")[0].lstrip("+~") for job in jobs for o in job.get("overrides", ())]
    keys = [key for key in dict.fromkeys(["algo", *given]) if differ(key, rows)]
    groups = [key for job in jobs for key in job.get("choices", ())]
    for key in dict.fromkeys([*groups, *(key for row in rows for key in row)]):
        alike: dict[str, list[Record]] = {}
        for row in rows:  # A problem brings its own operators, which make no other variant.
            alike.setdefault(repr([row.get(k) for k in ("problem", *keys)]), []).append(row)
        if any(differ(key, group) for group in alike.values()):
            keys.append(key)
    return keys


class _Loader:
    def __init__(self, keys: list[str]) -> None:
        self.keys, self.repeats = keys, 0
        self.variants: dict[str, Variant] = {}
        self.instances: dict[str, Instance] = {}
        self.warnings: list[str] = []
        self.asked_metrics: list[str] = []

    def add_job(self, folder: Path, job: Record, with_curves: bool) -> None:
        if job.get("status", "FINISHED") != "FINISHED":
            cause = f": {job['error'].splitlines()[0]}" if job.get("error") else "."
            self.warnings.append(f"The job in {folder} is {job['status']}{cause}")
        values, cells = _values(job), {}
        self.asked_metrics += filter(None, [values.get("metric")])
        for run in read_runs(folder, self.warnings):
            if values.get("algo") != run["algo"]:
                values = values | {"algo": run["algo"]}
            cell = self._cell(values, run)
            if run["seed"] in cell.runs:
                self.repeats += 1
                continue
            cell.add(run)
            cell.origins[run["seed"]] = Origin(values, folder, run.get("stop_reason"))
            cell.budgets |= _budget(job, run)
            cells[_run_key(run)] = cell
        if with_curves:
            for _, line in read_objects(folder / CURVES, self.warnings):
                if cell_of_run := cells.get(_run_key(line)):
                    cell_of_run.add_curves(line)
            for _, line in read_objects(folder / SNAPSHOTS, self.warnings):
                if cell_of_run := cells.get(_run_key(line)):
                    cell_of_run.snapshots = cell_of_run.snapshots or line
            for _, line in read_objects(folder / LANDSCAPES, self.warnings):
                if _key(line) in self.instances:
                    self.instances[_key(line)].landscape = line

    def _cell(self, values: Record, run: Record) -> Cell:
        swept = {key: values[key] for key in self.keys if key in values}
        is_bare = len(values) == 1  # Without a job.json, only the algorithm is known.
        swept = {"algo": run["algo"]} if is_bare or not swept else swept
        self.variants.setdefault(name := setting(swept), Variant(swept, values))
        new = Instance(run["problem"], records.sense("best_f", run) > 0)
        return self.instances.setdefault(_key(run), new).cells.setdefault(name, Cell())


def _key(line: Record) -> str:
    return json.dumps(line.get("problem"), sort_keys=True)


def _run_key(line: Record) -> tuple[str, Any, Any]:
    return _key(line), line.get("algo"), line.get("seed")


def _budget(job: Record, run: Record) -> set[str]:
    """What is known of a run's limits."""
    if run.get("budget") or "config" in job:
        limits = run.get("budget") or job["config"].get("budget", {})
        given = [f"{limit} {name}" for name, limit in limits.items() if limit is not None]
        return {" or ".join(given) or "the default"}
    is_spent = run.get("stop_reason") == "evaluations"
    return {f"{run.get('evaluations')} evaluations"} if is_spent else set()


def _choose_metric(instances: list[Instance], wanted: str | None) -> str:
    kinds = [
        {name for cell in instance.cells.values() for run in cell.runs.values() for name in run}
        for instance in instances
    ]
    if wanted and wanted not in (known := set.union(*kinds)):
        raise InputError(f"No run has the metric {wanted}. {suggest(wanted, known)}")
    return wanted or records.headline(set.intersection(*kinds))


def _in_order(variants: dict[str, Variant]) -> dict[str, Variant]:
    """Numbers ascend, and words keep the order in which they were swept."""
    words = list(dict.fromkeys(repr(x) for v in variants.values() for x in v.swept.values()))

    def place(name: str) -> list[tuple[bool, Any]]:
        values = variants[name].swept.values()
        return [(False, x) if is_number(x) else (True, words.index(repr(x))) for x in values]

    return {name: variants[name] for name in sorted(variants, key=place)}


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
