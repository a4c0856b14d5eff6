"""Sweeps, on Hydra's launchers.

Hydra's own sweeper stops before the first job if any one cannot be composed, shows only the first
failure, and would have each job start MLflow for itself.
"""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn, JobStatus
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf

from memopt.analysis.records import ARTIFACTS, JOB, RESULTS, Record, setting
from memopt.config.assembly import instantiate
from memopt.config.hydra_private import Callbacks, error_of
from memopt.config.overrides import shell_words
from memopt.core.errors import InputError
from memopt.experiment import slurm
from memopt.experiment.credentials import without_credentials
from memopt.experiment.hydra_entry import Reported, new_job_file, task
from memopt.experiment.job_file import (
    begun_job,
    has_results,
    is_damaged,
    refuse_results,
    refuse_running,
    with_runs,
)
from memopt.experiment.plan import Plan, essence, quoted, value_in_job
from memopt.experiment.sweep_file import folders_of

MOST_JOBS = 10_000
Words = Sequence[str]


def describe_sweep(plan: Plan, master: DictConfig, key: str, size: int, title: str) -> Record:
    """What each of its jobs notes of it."""
    choices = master.hydra.runtime.choices
    fixed = {group: choices[group] for group in ("algo", "problem") if group not in plan.keys}
    subject = ", ".join(plan.keys) if len(plan.keys) <= 3 else f"{len(plan.keys)} keys"
    name = " ".join([f"{title} of {subject}:" if subject else f"{title}:", *fixed.values()])
    about = {"id": key, "name": name.rstrip(":"), "keys": plan.keys}
    return about | {"size": size, "algo": fixed.get("algo")}


@contextmanager
def offering_resume(folder: Path) -> Iterator[None]:
    advice = "To finish the sweep: " + shell_words("memopt", f"resume={folder}")
    try:
        yield
    except KeyboardInterrupt:
        print(f"\n{advice}", file=sys.stderr)
        raise
    except LauncherFailed as error:
        raise InputError(f"{error}\n{advice}") from None


class LauncherFailed(InputError):
    """As opposed to a job."""


class Sweep:
    """Jobs in one folder, under one MLflow run. If resumed, it launches only what is left."""

    def __init__(
        self, plan: Plan, master: DictConfig, about: Record, is_resumed: bool, runs: int = 0
    ) -> None:
        self.plan, self.master, self.folder = plan, master, Path(master.hydra.sweep.dir)
        self.about, self.is_resumed, self.runs = about, is_resumed, runs
        self.callbacks = Callbacks(master)
        context = HydraContext(plan.hydra.config_loader, self.callbacks)
        work = partial(task, sweep=about, is_resumed=is_resumed, runs=runs)
        self.launcher = Plugins.instance().instantiate_launcher(context, work, master)
        self.count = 0
        self.failures: list[str] = []
        self.begun = self._begun() if is_resumed else {}

    @contextmanager
    def open(self) -> Iterator["Sweep"]:
        node = OmegaConf.to_container(self.master.tracking, resolve=True)
        tracking = instantiate({"tracking": node}, "tracking")
        self.folder.mkdir(parents=True, exist_ok=True)
        if not (self.folder / "multirun.yaml").exists():
            text = without_credentials(OmegaConf.to_yaml(self.master))
            (self.folder / "multirun.yaml").write_text(text, encoding="utf-8")
        self.callbacks.on_multirun_start(config=self.master, config_name=self.plan.config_name)
        with tracking.watch(self.folder, self.about["id"], partial(print, file=sys.stderr)):
            yield self
        self.callbacks.on_multirun_end(config=self.master, config_name=self.plan.config_name)

    def launch(self, jobs: Sequence[Words]) -> list[Path | None]:
        """Returns each job's folder, or None if it failed."""
        return self.launch_in([(words, self.folder) for words in jobs])

    def launch_in(self, jobs: Sequence[tuple[Words, Path | None]]) -> list[Path | None]:
        """Each job with its own `hydra.sweep.dir`. One with None only takes its number."""
        folders: dict[int, Path | None] = {}
        left: dict[int, Words] = {}
        for number, (words, parent) in enumerate(jobs, self.count):
            folders[number], status = (self.begun.get(essence(words)) or [(None, "")]).pop(0)
            if parent and status != "FINISHED":
                placed = [*words, *self._place(number, parent, folders[number])]
                if refusal := self.refusal(number, words, parent, folders[number]):
                    self.note_failure(folders[number] or parent, words, refusal)
                    folders[number] = None
                else:
                    left[number] = placed
        for (number, words), result in zip(left.items(), self._run(left), strict=True):
            assert result.hydra_cfg
            folder = Path(result.hydra_cfg.hydra.runtime.output_dir)
            if result.status != JobStatus.COMPLETED:
                self.note_failure(folder, words, str(error_of(result)))
            folders[number] = folder if result.status == JobStatus.COMPLETED else None
        self.count += len(jobs)
        return list(folders.values())

    def refusal(self, number: int, words: Words, parent: Path, own: Path | None = None) -> str:
        """Why a job may not have its folder. Hydra would write to it before the job could ask."""
        if not (own or any(parent.rglob(RESULTS))):
            return ""
        try:
            folder = own or parent / value_in_job(
                self.plan.compose(words), "hydra.sweep.subdir", number
            )
            if not (own or (self.is_resumed and is_damaged(folder))):
                refuse_results(folder, "hydra.sweep.dir", self.folder)
            refuse_running(folder)
        except InputError as error:
            return str(error)
        return ""

    def refuse(self, words: Words, error: str) -> None:
        """A job that cannot be composed fails as any other does."""
        folder = self.folder / str(self.count)
        if not has_results(folder):
            folder.mkdir(exist_ok=True)
            (folder / "memopt.log").write_text(f"Error: {error}\n", encoding="utf-8")
            new_job_file(folder, words, self.about, self.master.hydra).end("FAILED", error)
        self.note_failure(folder, words, error)
        self.count += 1

    def note_failure(self, folder: Path, words: Words, error: str) -> None:
        self.failures.append(
            f"  {self._name(words)}: {error.partition(chr(10))[0]}\n    See {folder}"
        )

    def report_failures(self) -> None:
        if self.failures:
            title = f"\n{len(self.failures)} of {self.count} jobs failed:"
            print(title, *self.failures, sep="\n", file=sys.stderr)
            raise Reported

    def _name(self, words: Words) -> str:
        return setting(
            new_job_file(self.folder, words, self.about, self.master.hydra).fields["swept"]
        )

    def _begun(self) -> dict[tuple[str, ...], list[Any]]:
        """The folder and status of each job that is there, by its overrides. Our own come first."""
        roots = folders_of(self.folder, self.about["id"])
        paths = {path for root in roots for path in root.rglob(JOB)}
        jobs = {
            path.parent: job
            for path in sorted(paths)
            if ARTIFACTS not in path.parts and (job := begun_job(path.parent)).get("sweep")
        }
        found: dict[tuple[str, ...], list[Any]] = {}
        for folder in sorted(jobs, key=lambda f: jobs[f]["sweep"]["id"] != self.about["id"]):
            job = with_runs(jobs[folder], self.runs)
            found.setdefault(essence(job["overrides"]), []).append((folder, job["status"]))
        return found

    def _place(self, number: int, parent: Path, folder: Path | None) -> list[str]:
        """The overrides that send a job to its folder, though the launcher numbers jobs anew."""
        if not self.is_resumed:
            return []
        pattern: Any = OmegaConf.to_container(self.master.hydra.sweep)
        name = str(pattern["subdir"]).replace("${hydra.job.num}", str(number))
        parent, name = (folder.parent, folder.name) if folder else (parent, name)
        return [quoted("hydra.sweep.dir", parent), quoted("hydra.sweep.subdir", name)]

    def _run(self, jobs: dict[int, Words]) -> Sequence[JobReturn]:
        if not jobs:
            return []
        launch = partial(self.launcher.launch, list(jobs.values()), min(jobs))
        node = self.master.hydra.launcher
        try:
            if node._target_.endswith(".SlurmLauncher"):
                return slurm.until_all_end(launch, node.submitit_folder)
            return launch()
        except Exception as error:  # A job's own errors do not come this way.
            cause = without_credentials(str(error).strip().partition("\n")[0])
            begun = self._begun()
            cut = [
                f"\n  {self._name(words)}"
                for words in jobs.values()
                if (begun.get(essence(words)) or [(None, "")])[0][1] != "FINISHED"
            ]
            more = f"\n  and {len(cut) - 10} more" if len(cut) > 10 else ""
            raise LauncherFailed(
                f"The launcher failed: {cause}\n"
                f"{len(cut)} of its {len(jobs)} jobs did not finish:{''.join(cut[:10])}{more}"
            ) from None
