"""The tracking process: it mirrors a job's folder in MLflow, as `tracking.py` tells it to."""

import json
import re
import sys
import time
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np
from mlflow.entities import Metric, Param
from omegaconf import OmegaConf

from memopt.analysis.records import (
    CURVES,
    JOB,
    RESULTS,
    Record,
    label,
    means,
    read_lines,
    without_solutions,
)
from memopt.experiment.catalogue import flatten
from memopt.experiment.mlflow_store import Store

CURVE_POINTS = 50
LONGEST_PARAMETER = 6000


class View:
    """A parent run for the job, and a child run for each instance, with means over its seeds."""

    def __init__(self, store: Store, folder: Path) -> None:
        self.store, self.client, self.folder = store, store.client, folder
        self.job = json.loads((folder / JOB).read_text(encoding="utf-8"))
        self.choices = self.job["choices"]
        self.config_text = OmegaConf.to_yaml(self.job["config"])
        self.logged: list[Record] = []
        name = f"{self.choices['algo']} {self.choices['problem']}"
        self.parent = self._create_run(name, {}, {}, 0)

    def add_instance(self, identity: Record, status: str) -> None:
        records = list(read_lines(self.folder / RESULTS, identity))
        curves = [line["curves"] for line in read_lines(self.folder / CURVES, identity)]
        run = self._create_run(
            f"{self.choices['algo']} {label(identity)}",
            {"mlflow.parentRunId": self.parent},
            {f"problem.{key}": value for key, value in identity.items() if key != "name"},
            sum(record["seconds"] for record in records),
        )
        self._log_metrics(run, [*_final(means(records)), *_mean_curves(curves)])
        self.client.log_text(run, "".join(json.dumps(r) + "\n" for r in records), RESULTS)
        self.client.set_terminated(run, status)
        self.logged.append(identity)

    def finish(self, status: str, error: str) -> None:
        records = list(map(without_solutions, read_lines(self.folder / RESULTS)))
        for record in records:
            if record["problem"] not in self.logged:
                self.add_instance(record["problem"], status)
        overall = means(records)
        if len(self.logged) > 1:
            overall.pop("best_f", None)  # A mean over different functions would mean nothing.
        self._log_metrics(self.parent, _final(overall))
        self.client.log_artifact(self.parent, str(self.folder / RESULTS))
        if error:
            self.client.set_tag(self.parent, "error", error[:LONGEST_PARAMETER])
        self.client.set_terminated(self.parent, status)

    def _create_run(self, name: str, tags: Record, instance: Record, seconds: float) -> str:
        tags = tags | {"memopt.version": self.job["version"], "memopt.folder": str(self.folder)}
        start = int((time.time() - seconds) * 1000)
        run = self.client.create_run(self.store.experiment_id, start, tags, name).info.run_id
        values = self.choices | flatten(self.job["config"]) | instance
        parameters = [
            Param(_key(key), str(value)[:LONGEST_PARAMETER])
            for key, value in values.items()
            if value is not None and not re.match(r"tracking|.*\._target_", key)
        ]
        self.client.log_batch(run, params=parameters)
        self.client.log_text(run, self.config_text, "config.yaml")
        return run

    def _log_metrics(self, run: str, points: list[tuple[str, float, int]]) -> None:
        now = int(time.time() * 1000)
        metrics = [Metric(_key(name), value, now, step) for name, value, step in points]
        self.client.log_batch(run, metrics=metrics)


def _key(name: str) -> str:
    return re.sub(r"[^\w/.\- ]", "_", name)


def _final(metrics: dict[str, float]) -> list[tuple[str, float, int]]:
    return [(name, value, 0) for name, value in metrics.items()]


def _mean_curves(runs: list[Record]) -> Iterator[tuple[str, float, int]]:
    """Curves against evaluations. Between its points, and after its end, a run keeps its value."""
    if not runs:
        return
    steps = np.array(max((run["evaluations"] for run in runs), key=max))
    steps = np.unique(steps[np.linspace(0, steps.size - 1, CURVE_POINTS).round().astype(int)])
    places = [np.searchsorted(run["evaluations"], steps, "right").clip(1) - 1 for run in runs]
    for name in runs[0].keys() - {"evaluations"}:
        values = [np.array(run[name], float)[at] for run, at in zip(runs, places, strict=True)]
        for step, value in zip(steps.tolist(), np.mean(values, axis=0).tolist(), strict=True):
            if np.isfinite(value):
                yield f"curve/{name}", value, step


def follow(folder: Path, messages: Iterator[dict[str, Any]]) -> str:
    view = View(Store(**next(messages)), folder)
    ending = {"status": "KILLED", "error": ""}  # Unless the job lives to say otherwise.
    for message in messages:
        if "status" in message:
            ending = message
            break
        view.add_instance(message["instance"], "FINISHED")
    view.finish(**ending)
    return view.store.directions(view.parent)


if __name__ == "__main__":
    try:
        with redirect_stdout(sys.stderr):
            reply = {"directions": follow(Path(sys.argv[1]), map(json.loads, sys.stdin))}
    except Exception as error:
        reply = {"error": (str(error).strip().splitlines() or [repr(error)])[0][:300]}
    print(json.dumps(reply))
