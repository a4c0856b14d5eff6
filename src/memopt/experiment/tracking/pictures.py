"""The curves and plots of MLflow's runs, from a job's files."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from memopt.analysis import plots
from memopt.analysis.records import CURVES, LANDSCAPES, RESULTS, Record, label, read_lines, sense
from memopt.analysis.report.findings import MOST_VARIANTS
from memopt.analysis.report.page import main_panel
from memopt.analysis.standing import overall
from memopt.analysis.study import Cell, Instance, arrays, load
from memopt.core.errors import InputError

SIZE = 6.0, 4.0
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
            yield name, plots.render([panel], size=SIZE)


def of_job(folder: Path, identities: Sequence[Record]) -> Pictures:
    if len(identities) == 1:
        yield from of_instance(folder, identities[0])
    elif identities:
        yield from of_sweep([folder])


def of_sweep(folders: Sequence[Path]) -> Pictures:
    try:
        study = load(folders, with_curves=False)
    except InputError:  # No run has finished.
        return
    standing = overall(study)
    shown = standing.best_first()[:MOST_VARIANTS] if standing else list(study.variants)
    if panel := main_panel(study, standing, [name for name in study.variants if name in shown]):
        yield "results", plots.render([panel], size=SIZE)


def _read(folder: Path, identity: Record) -> Instance:
    cell, maximise = Cell(), False
    for record in read_lines(folder / RESULTS, identity):
        cell.add(record)
        maximise = sense("best_f", record) > 0
    for line in read_lines(folder / CURVES, identity):
        if line["seed"] in cell.runs:
            cell.curves[line["seed"]] = arrays(line)
    landscape = next(read_lines(folder / LANDSCAPES, identity), None)
    return Instance(identity, maximise, label(identity), {label(identity): cell}, landscape)
