"""Jobs' folders as MLflow runs: one for a sweep, one for each job, and one for each instance."""

import hashlib
import json
import re
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

from mlflow.entities import Metric, Param
from omegaconf import OmegaConf

from memopt.analysis import plots
from memopt.analysis.records import (
    RESULTS,
    Record,
    by_instance,
    flatten,
    means,
    read_lines,
    without_solutions,
)
from memopt.experiment.sweep_file import home_of, read_sweep
from memopt.experiment.tracking import pictures, rows
from memopt.experiment.tracking.runs import PARENT, Run, Runs
from memopt.experiment.tracking.store import NOTE, PLACE, Store

LONGEST_TEXT = 5000
KEYS_BEFORE_METRIC = 2  # More columns would push it off the screen.
COMMAND, _COLOUR = "memopt.command", "mlflow.runColor"
_NO_PARAMETER = re.compile(r"tracking|tuning|.*\._target_")


class Mirror:
    def __init__(self, store: Store) -> None:
        self.store, self.client, self.runs = store, store.client, Runs(store)
        self.views: dict[str, list[str]] = {}  # Their columns, by family.
        self.sweeps: dict[tuple[str, int], tuple[Path, Record]] = {}  # Read again if runs grow.

    def show(self, folder: Path, job: Record) -> None:
        """Bring a job's runs up to date."""
        sweep, status, runs = job.get("sweep"), job["status"], self.runs
        runs.recall((sweep or job)["id"])
        runs.drop_if_outgrown(job)
        parent = self._sweep_run(folder, job) if sweep else ""
        if parent or not sweep:
            self._save_view(folder, job)
        state = f"{status} {job['ended']}"
        if runs.is_current(job["id"], state):
            if run := runs.known.get(job["id"]):  # An earlier release's lacks some tags.
                runs.tag(run, {k: v for k, v in _tags(folder, job).items() if k not in run.tags})
            return
        # In a sweep, a job of one instance needs no second run.
        is_whole = bool(sweep) and len(job.get("instances", ())) == 1
        instance = job["instances"][0] if is_whole else {}
        run = self._run(job["id"], rows.name_of_job(job), job, instance, parent, _tags(folder, job))
        if sweep and parent:
            runs.reopen(sweep["id"])
        if status == "RUNNING":
            runs.reopen(job["id"])
            runs.flush(run)
            for identity in () if is_whole else job["finished"]:
                self._show_instance(folder, job, identity, "FINISHED")
            return
        with runs.closing(job["id"], status, state, job["ended"]):
            self._show_end(folder, job, run, instance)

    def close_sweep(self, jobs: Mapping[Path, Record]) -> None:
        """Of jobs that have all ended."""
        (folder, first), statuses = next(iter(jobs.items())), [j["status"] for j in jobs.values()]
        is_cut = "KILLED" in statuses or len(jobs) < first["sweep"]["size"]
        status = "KILLED" if is_cut else "FAILED" if "FAILED" in statuses else "FINISHED"
        key, ended = first["sweep"]["id"], max(job["ended"] for job in jobs.values())
        self.runs.recall(key)
        if self.runs.is_current(key, state := f"{status} {ended}"):
            return
        run = self._sweep_run(folder, first)
        with self.runs.closing(key, status, state, ended):
            cut = [job for job in jobs.values() if job["status"] != "FINISHED"]
            lines = [f"{rows.name_of_job(j)}: {j['status']} {j['error'] or ''}" for j in cut]
            _, tags = self._about_sweep(folder, first, "\n".join(lines))
            self.runs.tag(self.runs.known[key], tags)
            self.store.log_files(run, pictures.of_sweep(jobs))

    def _show_end(self, folder: Path, job: Record, run: Run, instance: Record) -> None:
        """`instance` is the job's only one, if that has no run of its own."""
        records = list(map(without_solutions, read_lines(folder / RESULTS)))
        wanted, instances = job.get("config", {}).get("runs", 0), by_instance(records)
        for group in () if instance else instances:
            # A kill may fall between an instance's last result and the job's note of it.
            identity = group[0]["problem"]
            has_all = len(group) == wanted or identity in job["finished"]
            self._show_instance(folder, job, identity, "FINISHED" if has_all else job["status"])
        overall = means(records)
        if len(instances) > 1:
            overall.pop("best_f", None)  # A mean over different functions would mean nothing.
        lacked = wanted * len(job.get("instances", ())) - len(records)
        study = pictures.study_of(folder)
        # A sweep's view hides the instances' rows, so there a job's row stands in for them.
        is_done, with_each = job["status"] == "FINISHED", bool(job["sweep"])
        curves = pictures.curve_points(study.instances, with_each) if study and is_done else ()
        self._set_metrics(run, job, overall, lacked, curves)
        if job["error"]:
            self.runs.tag(run, _tags(folder, job) | {"error": job["error"][:LONGEST_TEXT]})
        elif "error" in run.tags:  # It was resumed.
            self.runs.tag(run, _tags(folder, job))
            self.client.delete_tag(run.id, "error")
            del run.tags["error"]
        for path in folder / RESULTS, folder / "memopt.log":
            if path.exists() and path.stat().st_size:
                self.client.log_artifact(run.id, str(path))
        if study:
            self.store.log_files(run.id, pictures.of_job(study, with_each))

    def _show_instance(self, folder: Path, job: Record, identity: Record, status: str) -> None:
        key = f"{job['id']}-{hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:12]}"
        state = status if status == "FINISHED" else f"{status} {job['ended']}"
        if self.runs.is_current(key, state):
            return
        records = list(read_lines(folder / RESULTS, identity))
        name, parent = rows.name_of_instance(job, identity), self.runs.known[job["id"]].id
        run = self._run(key, name, job, identity, parent, _tags(folder, job, identity))
        ended = job["started"] + sum(record["seconds"] for record in records)
        with self.runs.closing(key, status, state, ended):
            lacked = job["config"]["runs"] - len(records)
            instance = pictures.read_instance(folder, identity)
            curves = pictures.curve_points([instance]) if lacked <= 0 else ()
            self._set_metrics(run, job, means(records), lacked, curves)
            self.client.log_text(run.id, "".join(json.dumps(r) + "\n" for r in records), RESULTS)
            if not job.get("sweep"):  # A sweep's cores are busy, and its report has these plots.
                self.store.log_files(run.id, pictures.of_instance(instance))

    def _sweep_run(self, folder: Path, job: Record) -> str:
        if (key := job["sweep"]["id"]) in self.runs.deleted:
            return ""
        name, tags = self._about_sweep(folder, job)
        return self.runs.open(key, name, job, tags).id

    def _about_sweep(
        self, folder: Path, job: Record, trouble: str = ""
    ) -> tuple[str, dict[str, str]]:
        """The name and the tags of the sweep that a job is in. Its stages share a tuning's."""
        key = job["sweep"].get("tuning", job["sweep"]["id"])
        if (key, runs := job.get("config", {}).get("runs")) not in self.sweeps:
            home = home_of(folder, job)
            home = home.parent if "tuning" in job["sweep"] else home
            self.sweeps[key, runs] = home, read_sweep(home, key)
        home, saved = self.sweeps[key, runs]
        tags = _described(home, rows.command_of_sweep(job, saved), trouble)
        tags |= {PLACE: "1 sweep", _COLOUR: "#000000"}  # After its jobs, in a chart's legend too.
        return rows.name_of_sweep(job, saved), tags

    def _run(
        self, key: str, name: str, job: Record, instance: Record, parent: str, tags: dict[str, str]
    ) -> Run:
        run = self.runs.open(key, name, job, tags | ({PARENT: parent} if parent else {}))
        # MLflow refuses a second value, and a job that failed at its start has 1e3 for 1000.0.
        values = {k: v for k, v in _parameters(job, instance).items() if _key(k) not in run.values}
        if values:
            run.params = [Param(_key(k), str(v)[:LONGEST_TEXT]) for k, v in values.items()]
            if "config" in job:
                self.client.log_text(run.id, _as_yaml(json.dumps(job["config"])), "config.yaml")
            run.values |= {param.key: param.value for param in run.params}
        return run

    def _save_view(self, folder: Path, job: Record) -> None:
        family = (job.get("sweep") or job)["id"]
        keys = (job.get("sweep") or {}).get("keys", ())
        shown = self.views.get(family)
        metrics = [*(shown or ()), *filter(None, [job.get("score", {}).get("metric")])]
        if (metrics := list(dict.fromkeys(metrics))) == shown:
            return
        swept = [f"params.`{_key(key)}`" for key in keys]
        figures = [f"metrics.`{_key(metric)}`" for metric in metrics]
        first = swept + figures if len(swept) <= KEYS_BEFORE_METRIC else figures + swept
        columns = dict.fromkeys([*first, "metrics.`evaluations`", "metrics.`seconds`"])
        name = self._about_sweep(folder, job)[0] if job.get("sweep") else rows.name_of_job(job)
        self.store.save_view(family, name, "1" if job["sweep"] else "", list(columns))
        self.views[family] = metrics

    def _set_metrics(
        self, run: Run, job: Record, figures: Record, lacked: int, curves: pictures.Points
    ) -> None:
        """MLflow can only add points. So means that lack n runs go at step −n, with no curves."""
        points = [*((name, value, -max(lacked, 0)) for name, value in figures.items()), *curves]
        when = int(job["started"] * 1000)  # MLflow ignores a point that it already has.
        run.metrics = [Metric(_key(name), value, when, step) for name, value, step in points]


def _tags(folder: Path, job: Record, identity: Record | None = None) -> dict[str, str]:
    """Of a job's row, or an instance's. In a view, all jobs come before any instance."""
    number = folder.name.zfill(5) if folder.name.isdecimal() else f"{job['started']:.3f}"
    order = job["instances"].index(identity) if identity else 0
    tags = {PLACE: f"{2 if identity else 1} {number} {order:05}"}
    if job["sweep"] and folder.name.isdecimal():  # The UI's own colours may all be alike.
        tags[_COLOUR] = plots.colour(int(number) % 20, job["sweep"]["size"])
    error = "" if identity else job["error"] or ""
    return tags | _described(folder, rows.command_of_job(folder, job, identity), error)


def _described(folder: Path, command: str, trouble: str) -> dict[str, str]:
    tags = {"memopt.folder": str(folder.absolute())} | ({COMMAND: command} if command else {})
    parts = {
        "What went wrong:": trouble[: LONGEST_TEXT // 4],
        "To run it again:": command,
        "Its files:": tags["memopt.folder"],
    }
    note = "\n\n".join(title + _as_code(text) for title, text in parts.items() if text)
    return tags | {NOTE: note[:LONGEST_TEXT]}


def _as_code(text: str) -> str:
    """The UI reads a description as Markdown. A span wraps, but only a block can hold any text."""
    if text.isprintable() and "`" not in text and "  " not in text:
        return f" `{text}`"
    return "\n" + "".join(f"\n    {line}" for line in text.splitlines())


def _parameters(job: Record, instance: Record) -> Record:
    values = job["swept"] | job.get("choices", {}) | flatten(job.get("config", {}))
    values |= {f"problem.{key}": value for key, value in instance.items() if key != "name"}
    return {k: v for k, v in values.items() if v is not None and not _NO_PARAMETER.match(k)}


@lru_cache(maxsize=64)  # It is slow, and each of a job's instances needs it.
def _as_yaml(config: str) -> str:
    return OmegaConf.to_yaml(json.loads(config))


def _key(name: str) -> str:
    return re.sub(r"[^\w/.\- ]", "_", name)
