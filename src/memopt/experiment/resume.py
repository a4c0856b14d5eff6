"""`resume=<folder>`: going on with a job, or with a whole sweep, from what it saved."""

import logging
import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from hydra.core.override_parser.overrides_parser import OverridesParser

from memopt.analysis.reading import job_folders, read_job
from memopt.analysis.records import JOB, Record, flatten
from memopt.config.composing import compose
from memopt.config.overrides import key_of
from memopt.config.wiring import Settings
from memopt.core.errors import InputError
from memopt.core.parameters import annotations, coerce
from memopt.experiment.grid import resume_grid
from memopt.experiment.hydra_entry import Reported, reporting_errors, saved_job
from memopt.experiment.job_file import JobFile, is_damaged, occupying, refuse_running, with_runs
from memopt.experiment.plan import FREE, Command, Plan, digest, essence, is_free, is_hydras, merged
from memopt.experiment.run_job import run_job
from memopt.experiment.sweep_file import built_in_of, folders_of, home_of, sweeps_under

_LOG = logging.getLogger("memopt")


def resume(overrides: Sequence[str], config_dir: str | None) -> None:
    (word,) = [o for o in overrides if key_of(o) == "resume"][-1:]
    root = Path(word.partition("=")[2])
    if not root.exists():  # It may be quoted, as Hydra's values are.
        root = Path(str(OverridesParser.create().parse_override(word).value()))
    rest = [o for o in overrides if key_of(o) != "resume"]
    sweeps = sweeps_under(root)
    folders = job_folders([root]) if not sweeps or any(root.rglob(JOB)) else []
    damaged = list(filter(is_damaged, folders))
    jobs = {f: job for f in folders if f not in damaged and "config" in (job := read_job(f))}
    if runs := _runs_asked(rest):
        _check_runs(jobs, runs)
    keys = {saved["id"] for _, saved in sweeps}
    jobs = {folder: job for folder, job in jobs.items() if _owner(job) not in keys}
    # A sweep's file has all that it takes to write its jobs' files anew.
    mended = [home for folder, saved in sweeps for home in folders_of(folder, saved["id"])]
    lost = [f for f in damaged if not any(f.is_relative_to(home) for home in mended)]
    if not (jobs or sweeps or lost):
        raise InputError(f"resume={root}: it holds no job that has started.")
    logging.basicConfig(format="%(message)s", level=logging.INFO, stream=sys.stderr)
    for folder in lost:
        _LOG.error("Error: %s is not JSON, so that job cannot go on.", folder / JOB)
    failures = len(lost)
    for go_on, (folder, saved) in [
        *((_resume_job, pair) for pair in jobs.items()),
        *((_resume_sweep, pair) for pair in sweeps),
    ]:
        try:
            go_on(folder, saved, rest, config_dir)
        except Reported:
            failures += 1
    sweep = next((job.get("sweep") for job in jobs.values()), None)
    if sweep and root not in jobs and len(jobs) < sweep["size"]:
        _LOG.warning(
            "Warning: only %d of the sweep's %d jobs had started here, and there is no "
            "sweep-*.json that lists the rest.",
            len(jobs),
            sweep["size"],
        )
    if failures:
        raise Reported


def _runs_asked(words: Sequence[str]) -> int:
    """0 if the words give no single number."""
    asked = OverridesParser.create().parse_overrides([w for w in words if key_of(w) == "runs"])
    if not asked or asked[-1].is_sweep_override():
        return 0
    return coerce(asked[-1].value(), annotations(Settings)["runs"], "runs")


def _check_runs(jobs: Mapping[Path, Record], runs: int) -> None:
    """Before any job is changed."""
    for folder, job in jobs.items():
        has = job["config"]["runs"]
        if runs == has or "tuning" in (job["sweep"] or ()):
            continue
        if runs < has:
            raise InputError(f"The job in {folder} has runs={has}. A resume can only add runs.")
        if "runs" in job["swept"]:
            raise InputError(f"The job in {folder} has runs={has}, which its sweep varies.")
        refuse_running(folder)
        saved_job(folder, dict(job), {})


def _owner(job: Record) -> str | None:
    sweep = job.get("sweep") or {}
    return sweep.get("tuning", sweep.get("id"))


def _resume_sweep(folder: Path, saved: Record, words: list[str], config_dir: str | None) -> None:
    old = Command(**saved["command"])
    # A tuning's choices follow from its runs, so to it they are a key like any other.
    runs = _runs_asked(words) if "sweep" in saved and "runs" not in saved["sweep"]["keys"] else 0
    new = [w for w in words if w not in old.overrides and not (runs and key_of(w) == "runs")]
    free = list(filter(is_free, new))
    command = Command(merged(old.overrides, free), old.config_name, config_dir or old.config_dir)
    plan = Plan(command, built_in_of(folder, saved))
    plan.put_in(folder)
    for word in (word for word in new if word not in free):
        is_list = OverridesParser.create().parse_override(word).is_sweep_override()
        asked = (plan.compose([*job["overrides"], word]) for job in saved["jobs"])
        if is_list or any(
            digest(c) != j["digest"] for c, j in zip(asked, saved["jobs"], strict=True)
        ):
            raise InputError(
                f"{word} would change the sweep in {folder}. "
                f"Only {', '.join(FREE)} and the launcher may change, and a grid's runs may grow. "
                "Run other values as a new sweep, and give both folders to memopt.report."
            )
    if plan.tuning is None:
        resume_grid(plan, folder, saved, [word for word in free if not is_hydras(word)], runs)
    else:
        from memopt.experiment.tuning import tune  # Only here, as Optuna slows the start.

        tune(plan, saved)


def _resume_job(folder: Path, saved: Record, words: list[str], config_dir: str | None) -> None:
    if (runs := _runs_asked(words)) and "tuning" not in (saved["sweep"] or ()):
        saved, words = with_runs(saved, runs), [w for w in words if key_of(w) != "runs"]
    with reporting_errors(), ExitStack() as stack:
        job = saved_job(folder, saved, _asked(folder, saved, words, config_dir) if words else {})
        stack.enter_context(occupying(folder))
        log = logging.FileHandler(folder / "memopt.log", encoding="utf-8")
        _LOG.addHandler(log)
        stack.callback(_LOG.removeHandler, log)
        owner = (saved["sweep"] or saved)["id"]
        with job.tracking.watch(home_of(folder, saved), owner, _LOG.warning):
            run_job(job, JobFile(folder, **saved), is_resumed=True)


def _asked(folder: Path, saved: Record, words: list[str], config_dir: str | None) -> Record:
    """The job's config under some more overrides, which must leave its results as they are."""
    free = list(filter(is_free, words))
    own = merged(saved["overrides"], free)
    asked, _ = compose(*own, *essence(words), config_dir=config_dir)
    old, new = flatten(saved["config"]), flatten(asked)
    # The job keeps its saved values, so a default that has changed since is no matter.
    unasked = flatten(compose(*own, config_dir=config_dir)[0])
    for key in [*(key for key in old if new.get(key) != unasked.get(key)), *map(key_of, words)]:
        if not is_free(key) and key not in saved["choices"] and old.get(key) != new.get(key):
            raise InputError(f"The job in {folder} has {key}={old.get(key)}, not {new.get(key)}.")
    return asked
