"""The curves, plots and report of MLflow's runs, from a job's files."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from memopt.analysis import plots
from memopt.analysis.figures import render
from memopt.analysis.records import CURVES, LANDSCAPES, RESULTS, Record, label, read_lines, sense
from memopt.analysis.report import page
from memopt.analysis.report.findings import MOST_VARIANTS, examine
from memopt.analysis.report.panels import main_panel, words_of
from memopt.analysis.standing import overall
from memopt.analysis.study import Cell, Instance, Study, arrays, load
from memopt.config.overrides import shell_words
from memopt.core.errors import InputError
from memopt.experiment.sweep_file import folders_of, home_of, named

SIZE = 6.0, 4.0
MOST_DRAWN = 3  # Instances in a sweep's report. Each takes half a second, while the user waits.
Pictures = Iterator[tuple[str, bytes]]


def curve_points(folder: Path, identity: Record) -> Iterator[tuple[str, float, int]]:
    runs = [arrays(line) for line in read_lines(folder / CURVES, identity)]
    curves = plots.mean_curves(runs) if runs else {}
    for name in curves.keys() - {"evaluations"}:
        for step, value in zip(curves["evaluations"].tolist(), curves[name].tolist(), strict=True):
            if np.isfinite(value):
                yield f"curve/{name}", value, int(step)


def of_instance(folder: Path, identity: Record) -> Pictures:
    instance = _read(folder, identity)
    for name, panel in plots.panels_of(instance, [instance.name], instance.name):
        if name in ("convergence", "optima"):
            yield f"{name}.png", render([panel], "png", SIZE, [instance.name])


def of_job(folder: Path, identities: Sequence[Record]) -> Pictures:
    if len(identities) == 1:
        yield from of_instance(folder, identities[0])
    elif identities:
        with suppress(InputError):  # No run has the metric that the job named.
            yield from _results(load([folder], with_curves=False))


def of_sweep(jobs: Mapping[Path, Record]) -> Pictures:
    identities = {repr(i): i for job in jobs.values() for i in job.get("instances", ())}
    drawn = len(identities) if len(identities) <= MOST_DRAWN else 0
    has_targets = any(identity["name"] == "bbob" for identity in identities.values())
    try:
        study = load(jobs, with_curves=bool(drawn) or has_targets)
    except InputError:  # No run has finished.
        return
    yield from _results(study)
    folder, job = next(iter(jobs.items()))
    roots = named(folders_of(home_of(folder, job), job["sweep"]["id"]))
    yield page.PAGE, page.html(study, examine(study), drawn, shell_words("memopt.report", *roots))


def _results(study: Study) -> Pictures:
    standing = overall(study)
    shown = standing.best_first()[:MOST_VARIANTS] if standing else list(study.variants)
    if panel := main_panel(study, standing, [name for name in study.variants if name in shown]):
        yield "results.png", render([panel], "png", SIZE, words_of(study))


def _read(folder: Path, identity: Record) -> Instance:
    cell, maximise = Cell(), False
    for record in read_lines(folder / RESULTS, identity):
        cell.add(record)
        maximise = sense("best_f", record) > 0
    for line in read_lines(folder / CURVES, identity):
        if line["seed"] in cell.runs:
            cell.add_curves(line)
    landscape = next(read_lines(folder / LANDSCAPES, identity), None)
    return Instance(identity, maximise, label(identity), {label(identity): cell}, landscape)
