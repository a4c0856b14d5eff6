"""Tuning, in irace's role: Optuna proposes values, and successive halving picks among them.

Each choice follows from the jobs' results, so a resume goes through them all again, and launches
only the jobs that are left. Hydra's Optuna plugin would pin a user's Optuna to version 2.10.
"""

import json
import math
import uuid
from dataclasses import asdict, dataclass, field
from pathlib import Path
from statistics import fmean
from typing import Annotated, Any

import numpy as np
import optuna
from hydra.core.override_parser.types import Override

from memopt.analysis.comparisons import compare
from memopt.analysis.reading import read_job
from memopt.analysis.records import FORMAT, RESULTS, Record, figures, is_share, read_lines
from memopt.analysis.statistics import FEWEST_RUNS, SIGNIFICANCE, ranks
from memopt.config.assembly import build
from memopt.config.overrides import shell_words
from memopt.core.errors import InputError
from memopt.core.parameters import Count, Natural, Range
from memopt.experiment.hydra_entry import Reported
from memopt.experiment.job_file import refuse_results
from memopt.experiment.plan import Plan, digest, merged
from memopt.experiment.sweep_file import write_sweep
from memopt.experiment.sweeps import MOST_JOBS, Sweep, describe_sweep, offering_resume

THINNING = 3  # One in so many goes on to the race's next round, which doubles its runs.
LEAST_DIGITS, MOST_DIGITS = 3, 17  # Of a proposed value.


@dataclass(frozen=True)
class Tuning:
    trials: Annotated[int, Range(1, MOST_JOBS)]
    batch: Count
    seed: Natural
    check_runs: Annotated[int, Range(FEWEST_RUNS, 100_000)]


@dataclass
class Candidate:
    words: list[str]
    runs: dict[str, list[float]] = field(default_factory=dict)  # The metric's, by instance.

    def add(self, folder: Path, metric: str) -> None:
        for record in read_lines(folder / RESULTS):
            if (value := figures(record).get(metric)) is not None:
                self.runs.setdefault(json.dumps(record["problem"]), []).append(value)

    def mean(self) -> float:
        return fmean(value for sample in self.runs.values() for value in sample)


def tune(plan: Plan, saved: Record | None = None) -> None:
    """With its `saved` file, it goes on from where it was stopped."""
    tuner = _Tuner(plan, saved)
    with offering_resume(tuner.folder):
        with tuner.sweep("trials", tuner.tuning.trials, "tuning").open() as trials:
            candidates = tuner.propose(trials)
        if candidates:
            tuner.check(tuner.race(candidates))
    for sweep in tuner.sweeps:
        sweep.report_failures()
    if not candidates:
        raise InputError("No trial had a value to compare.")


class _Tuner:
    """Its seeds are first the trials', then the check's, and then the race's."""

    def __init__(self, plan: Plan, saved: Record | None) -> None:
        self.plan, self.tuning = plan, build(Tuning, plan.tuning, "tuning.")
        if not plan.keys:
            raise InputError(
                "There is nothing to tune: give a key an interval(low,high) or a list."
            )
        self.fixed = [o.input_line or "" for o in plan.overrides if not o.is_sweep_override()]
        config = plan.compose(self.fixed)
        self.folder, self.seed, self.runs = Path(config.hydra.sweep.dir), config.seed, config.runs
        self.key, self.is_resumed = saved["id"] if saved else uuid.uuid4().hex, bool(saved)
        self.metric, self.sense = "", 0  # The trials will tell.
        self.sweeps: list[Sweep] = []
        ranges = [o.input_line for o in plan.overrides if o.is_sweep_override()]
        untuned = {"overrides": self.fixed, "folder": ".", "digest": digest(config)}
        # Up to 0.2.0 it was 3, and a resume must propose the same values.
        self.most_digits = saved.get("most_digits", LEAST_DIGITS) if saved else MOST_DIGITS
        if not saved:
            refuse_results(self.folder / "trials/0", "hydra.sweep.dir", self.folder)
            fields = {"command": asdict(plan.command), "jobs": [untuned], "ranges": ranges}
            write_sweep(self.folder, self.key, **fields, most_digits=self.most_digits)
        elif (saved["jobs"][0]["digest"], saved["ranges"]) != (untuned["digest"], ranges):
            raise InputError(f"The config files have changed since the tuning in {self.folder}.")

    def sweep(self, name: str, size: int, title: str) -> Sweep:
        self.plan.put_in(self.folder / name)
        master, key = self.plan.compose(self.fixed), uuid.uuid5(uuid.UUID(self.key), name).hex
        about = describe_sweep(self.plan, master, key, size, title) | {"tuning": self.key}
        self.sweeps.append(Sweep(self.plan, master, about, self.is_resumed))
        return self.sweeps[-1]

    def propose(self, sweep: Sweep) -> list[Candidate]:
        """All trials run on the same seeds, so that they differ by their values alone."""
        tuning, candidates = self.tuning, list[Candidate]()
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        sampler = optuna.samplers.TPESampler(seed=tuning.seed % 2**32, constant_liar=True)
        study = optuna.create_study(direction="maximize", sampler=sampler)
        ranges = [override for override in self.plan.overrides if override.is_sweep_override()]
        while sweep.count < tuning.trials:
            trials = [study.ask() for _ in range(min(tuning.batch, tuning.trials - sweep.count))]
            values = [[_suggest(trial, o, self.most_digits) for o in ranges] for trial in trials]
            for words in values:
                self.plan.compose([*self.fixed, *words])  # A misspelt key would fail every trial.
            folders = sweep.launch([[*self.fixed, *words] for words in values])
            for trial, words, folder in zip(trials, values, folders, strict=True):
                if not folder or (score := read_job(folder)["score"])["value"] is None:
                    study.tell(trial, state=optuna.trial.TrialState.FAIL)
                    continue
                self.metric, self.sense = score["metric"], score["sense"]
                study.tell(trial, self.sense * score["value"])
                if all(words != candidate.words for candidate in candidates):
                    candidates.append(Candidate(words))
                    candidates[-1].add(folder, self.metric)
        return candidates

    def race(self, candidates: list[Candidate]) -> Candidate:
        """A trial can lead by luck. So the runs go to those that stay ahead on new seeds."""
        sizes = [len(candidates)]
        while sizes[-1] > THINNING:
            sizes.append(math.ceil(sizes[-1] / THINNING))
        if sizes[1:]:
            seed, runs = self.seed + self.runs + self.tuning.check_runs, self.runs
            with self.sweep("race", sum(sizes[1:]), "race").open() as sweep:
                for size in sizes[1:]:
                    candidates = self._best_first(candidates)[:size]
                    self._run(sweep, candidates, seed, runs)
                    seed, runs = seed + runs, 2 * runs
        return self._best_first(candidates)[0]

    def check(self, best: Candidate) -> None:
        """Only seeds that took no part in the choice tell what it is worth."""
        before, after = Candidate([]), Candidate(best.words)
        with self.sweep("check", 2, "check").open() as sweep:
            self._run(sweep, [before, after], self.seed + self.runs, self.tuning.check_runs)
        sweep.report_failures()
        pairs = [(after.runs[i], before.runs[i]) for i in after.runs if i in before.runs]
        if not any(min(map(len, pair)) >= FEWEST_RUNS for pair in pairs):
            print(f"Too few runs of the check have {self.metric}. The best trial was", *best.words)
            raise Reported
        test = compare(pairs)
        is_ahead = self.sense * test.z > 0
        result = "better" if is_ahead else "worse"
        result = (
            f"significantly {result}" if test.p < SIGNIFICANCE else "not significantly different"
        )
        has_won = is_ahead and test.p < SIGNIFICANCE
        summary = {"format": FORMAT, "overrides": best.words, "metric": self.metric, "p": test.p}
        summary |= {"in_tuning": best.mean(), "tuned": after.mean(), "untuned": before.mean()}
        summary |= {"winner": best.words if has_won else []}
        (self.folder / "tuned.json").write_text(json.dumps(summary, indent=2) + "\n", "utf-8")
        print(
            f"\nBest trial: {' '.join(best.words)}\n"
            f"Its {self.metric} was {best.mean():.4g} in tuning. On {self.tuning.check_runs} fresh "
            f"seeds it is {after.mean():.4g}, against {before.mean():.4g} untuned.\n"
            f"So it is {result} ({test.test}, p = {test.p:.2g}).\n"
            f"Winner: {' '.join(best.words) if has_won else 'the untuned values'}\n"
            f"Report: {shell_words('memopt.report', str(sweep.folder))}"
        )

    def _run(self, sweep: Sweep, candidates: list[Candidate], seed: int, runs: int) -> None:
        fresh = merged(self.fixed, [f"seed={seed}", f"runs={runs}"])
        folders = sweep.launch([[*fresh, *candidate.words] for candidate in candidates])
        for candidate, folder in zip(candidates, folders, strict=True):
            if folder:
                candidate.add(folder, self.metric)
            else:
                candidate.runs.clear()  # It ranks last.

    def _best_first(self, candidates: list[Candidate]) -> list[Candidate]:
        """As in the report: by the mean of a share, and else by the mean rank over instances."""
        instances = dict.fromkeys(i for candidate in candidates for i in candidate.runs)
        merits = np.array(
            [
                [self.sense * fmean(c.runs[i]) if i in c.runs else -math.inf for c in candidates]
                for i in instances
            ]
        )
        if not instances:
            self.sweeps[-1].report_failures()
        totals = (merits if is_share(self.metric) else -ranks(merits)).sum(axis=0)
        return [candidates[i] for i in np.argsort(-totals, kind="stable")]


def _suggest(trial: optuna.Trial, override: Override, most_digits: int = MOST_DIGITS) -> str:
    key = override.get_key_element()
    values: Any = override.value()
    chosen: Any
    if not override.is_interval_sweep():
        chosen = trial.suggest_categorical(key, list(override.sweep_string_iterator()))
    else:
        low, high, log = values.start, values.end, "log" in values.tags
        if low > high or (log and low <= 0):
            raise InputError(f"{override.input_line}: give the lower end first, above 0 for log.")
        if isinstance(low, int):
            chosen = trial.suggest_int(key, low, int(high), log=log)
        else:
            digits = min(_digits(low, high), most_digits)
            rounded = float(f"{trial.suggest_float(key, low, high, log=log):.{digits}g}")
            chosen = min(max(rounded, low), high)
    return f"{key}={chosen}"


def _digits(low: float, high: float) -> int:
    """The significant digits that leave an interval at least a hundred values."""
    if low == high:
        return LEAST_DIGITS
    size = math.ceil(math.log10(max(abs(low), abs(high))))
    return max(LEAST_DIGITS, math.ceil(size - math.log10((high - low) / 100)))
