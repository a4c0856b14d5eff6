"""What a job writes to its folder."""

import csv
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from memopt.analysis.curves import thinned, with_first_hits
from memopt.analysis.reading import read_objects, read_runs
from memopt.analysis.records import (
    CURVES,
    FORMAT,
    LANDSCAPES,
    RESULTS,
    SNAPSHOTS,
    Record,
    without_solutions,
)
from memopt.analysis.scoring import score, share_of_targets
from memopt.config.wiring import Job
from memopt.core.arrays import Array
from memopt.core.encodings import Real
from memopt.core.persistence.atomic_write import replace_file
from memopt.core.population import Population
from memopt.core.problem import Problem, Verdict
from memopt.core.recorder import Frame, evenly
from memopt.core.search import Outcome
from memopt.core.values import is_feasible
from memopt.experiment.landscape import landscape
from memopt.schemes.common.control import Distances

MOST_MEASURED = 50  # Members, whose distances a snapshot has.


class ResultsWriter:
    def __init__(self, job: Job, folder: Path, is_resumed: bool) -> None:
        self.job, self.folder, self.results = job, folder, folder / RESULTS
        self.records: list[Record] = []  # Without their solutions, which may be large.
        self.verdicts: dict[int, str] = {}
        if is_resumed:
            self._take_over()
        else:
            for name in RESULTS, CURVES:
                (folder / name).write_bytes(b"")
            (folder / SNAPSHOTS).unlink(missing_ok=True)
        if not self.records:
            self._write_landscapes()

    def _take_over(self) -> None:
        """Keep the finished runs. A kill may have left half a line, or a run's curves alone."""
        runs = list(read_runs(self.folder, []))
        self.records = list(map(without_solutions, runs))
        replace_file(self.results, b"".join(map(_line, runs)))
        for name in CURVES, SNAPSHOTS:
            self._follow_records(self.folder / name)

    def _follow_records(self, path: Path) -> None:
        """Leave in a file the lines of the finished runs, in their order."""
        if path.exists():
            lines = {_run_of(line): _line(line) for _, line in read_objects(path, [])}
            replace_file(path, b"".join(lines.get(_run_of(run), b"") for run in self.records))

    def places(self) -> list[tuple[int, int]]:
        """The instance's place in the job, and the seed, of each finished run."""
        instances = list(map(_as_saved, self.job.problems))
        return [(instances.index(r["problem"]), r["seed"]) for r in self.records]

    def add(self, problem: Problem, seed: int, outcome: Outcome) -> None:
        metrics = dict(outcome.totals)
        if problem.answers:
            xs, fs = [s.x for s in outcome.optima], [s.f for s in outcome.optima]
            metrics |= score(problem.answers, problem.maximise, xs, fs)
        verdict = problem.verify(outcome.best.x) if problem.verify else Verdict({})
        metrics |= verdict.metrics
        run = {"format": FORMAT, "algo": self.job.algo, "seed": seed, "problem": _as_saved(problem)}
        record = run | {
            "best_f": _finite(outcome.best.f),
            "maximise": problem.maximise,
            "budget": self.job.budget.or_default(problem.budget).limits(),
            "metrics": metrics,
            "evaluations": outcome.best.evaluations,
            "seconds": outcome.best.seconds,
            "stop_reason": outcome.stop_reason,
        }
        solutions = {
            "best_x": _as_json(problem, outcome.best.x),
            "optima": [{"x": _as_json(problem, s.x), "f": s.f} for s in outcome.optima],
        }
        if verdict.message:
            self._write_answer(problem, seed, verdict)
        if self.job.settings.competition_files:
            self._write_competition_file(problem, seed, outcome)
        _append(self.folder / CURVES, run | _curves(problem, outcome))
        if outcome.frames:
            _append(self.folder / SNAPSHOTS, run | _snapshots(problem, outcome.frames))
        _append(
            self.results, record | solutions
        )  # Last: a run that has this line is not run again.
        self.records.append(record)

    def put_in_order(self) -> None:
        """Parallel runs end in any order. A whole job's files are the same with any `workers`."""
        places = self.places()
        order = sorted(range(len(places)), key=places.__getitem__)
        if order == sorted(order):
            return
        self.records = [self.records[i] for i in order]
        for name in RESULTS, CURVES, SNAPSHOTS:
            self._follow_records(self.folder / name)

    def _write_landscapes(self) -> None:
        """Unless asked, not of a user's objective, whose every evaluation may be dear."""
        (self.folder / LANDSCAPES).unlink(missing_ok=True)
        wanted, maker = self.job.settings.landscapes, self.job.config["problem"]["_target_"]
        if (
            maker.startswith("memopt.problems.") and "custom" not in maker
            if wanted is None
            else wanted
        ):
            for grid in filter(None, map(landscape, self.job.problems)):
                _append(self.folder / LANDSCAPES, grid)

    def _write_answer(self, problem: Problem, seed: int, verdict: Verdict) -> None:
        # Not .csv, as a spreadsheet would open that and run a vertex's name as a formula.
        path = self.folder / f"{problem.identity['name']}-seed{seed}.txt"
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter="\t", lineterminator="\n").writerows(verdict.rows)
        self.verdicts[seed] = f"Seed {seed}: {verdict.message} Written to {path.name}."

    def _write_competition_file(self, problem: Problem, seed: int, outcome: Outcome) -> None:
        run = seed - self.job.settings.seed + 1
        name = f"problem{problem.identity['function']:03d}run{run:03d}.dat"
        lines = [
            f"{' '.join(map(repr, s.x.tolist()))} = {s.f!r} "
            f"@ {s.evaluations} {s.seconds * 1000:.3f} 1\n"
            for s in sorted(outcome.optima, key=lambda s: s.evaluations)
        ]
        (self.folder / "competition").mkdir(exist_ok=True)
        (self.folder / "competition" / name).write_text("".join(lines), encoding="ascii")


def _curves(problem: Problem, outcome: Outcome) -> Record:
    answers, gains = problem.answers, outcome.improvements
    optimum = answers.optimum if answers else outcome.best.f
    kept = thinned(np.abs([f - optimum for _, f in gains]), answers.targets if answers else ())
    improvements = {
        "evaluations": [gains[i][0] for i in kept],
        "best_f": [gains[i][1] for i in kept],
    }
    parts: Record = {"curves": dict(outcome.curves), "improvements": improvements}
    if not any(outcome.curves.get("ls_share", ())):
        parts["curves"].pop("ls_share", None)
    for part in parts.values():
        if answers and answers.targets:
            errors = (abs(f - optimum) for f in part["best_f"])
            part["targets_reached"] = [share_of_targets(answers, error) for error in errors]
    if "targets_reached" in improvements and gains:
        parts["curves"] = with_first_hits(parts)
    for part in parts.values():
        part |= {name: list(map(_finite, curve)) for name, curve in part.items()}
    return parts


def _snapshots(problem: Problem, frames: list[Frame]) -> Record:
    encoding, sign = problem.encoding, -1 if problem.maximise else 1
    saved: Record = {
        "evaluations": [frame.evaluations for frame in frames],
        "x": [frame.xs.tolist() for frame in frames],
        "f": [
            [_finite(sign * f) if is_feasible(f) else None for f in frame.fs.tolist()]
            for frame in frames
        ],
    }
    if not isinstance(encoding, Real) or encoding.lower.size > 2:
        saved["distances"] = []
        for frame in frames:
            some = evenly(frame.fs.size, MOST_MEASURED)
            members = Population(frame.xs[some], frame.fs[some], some)
            shares = Distances.of(encoding, members).between / (encoding.diameter() or 1)
            saved["distances"].append([[float(f"{d:.3g}") for d in row] for row in shares])
    return saved


def _run_of(line: Record) -> tuple[str, int]:
    return json.dumps(line["problem"]), line["seed"]


def _as_saved(problem: Problem) -> Record:
    return json.loads(json.dumps(problem.identity))


def _as_json(problem: Problem, x: Array) -> object:
    """In the user's own names and items, if there are any."""
    if not problem.present:
        return x.tolist()

    def plain(value: Any) -> object:
        if isinstance(value, Mapping):
            return {str(key): plain(part) for key, part in value.items()}
        if isinstance(value, list | tuple) or hasattr(value, "tolist"):
            listed = value.tolist() if hasattr(value, "tolist") else value
            return list(map(plain, listed)) if isinstance(listed, list | tuple) else plain(listed)
        if isinstance(value, float):
            return _finite(value)
        return value if isinstance(value, str | int | None) else repr(value)

    return plain(problem.present(x))


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None  # Strict JSON has no infinity.


def _append(path: Path, record: Record) -> None:
    with path.open("ab") as file:
        file.write(_line(record))


def _line(record: Record) -> bytes:
    return json.dumps(record, allow_nan=False).encode() + b"\n"
