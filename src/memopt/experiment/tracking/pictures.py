"""The curves, plots and report of MLflow's runs, from a job's files."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from memopt.analysis import plots
from memopt.analysis.curves import Curves
from memopt.analysis.figures import render
from memopt.analysis.records import CURVES, LANDSCAPES, RESULTS, Record, label, read_lines, sense
from memopt.analysis.report import page
from memopt.analysis.report.findings import MOST_VARIANTS, examine
from memopt.analysis.report.panels import MOST_PLOTTED, main_panel, words_of
from memopt.analysis.report.results import details
from memopt.analysis.standing import SOLVED, overall
from memopt.analysis.study import Cell, Instance, Study, load
from memopt.config.overrides import shell_words
from memopt.core.errors import InputError
from memopt.experiment.sweep_file import folders_of, home_of, named

SIZE = 6.0, 4.0
MOST_DRAWN = 3  # Instances in a sweep's report. Each takes half a second, while the user waits.
Points = Iterable[tuple[str, float, int]]  # Each with its metric, value and step.
Pictures = Iterator[tuple[str, bytes]]


def study_of(folder: Path) -> Study | None:
    try:
        return load([folder])
    except InputError:  # No run has finished, or none has the metric that the job named.
        return None


def curve_points(instances: Sequence[Instance], with_each: bool = False) -> Points:
    """Means over the seeds, and over the instances of all that has one scale on them all."""
    each, charts = _mean_curves(instances), {}
    for name, curves in each.items():
        if "error" in curves:
            curves["log10_error"] = np.log10(curves.pop("error").clip(SOLVED))
        if with_each and 1 < len(each) <= MOST_PLOTTED:
            value = "log10_error" if "log10_error" in curves else "best_f"
            charts[f"{value}/{name}"] = curves["evaluations"], curves[value]
    runs = list(each.values())
    overall = plots.mean_curves(runs) if runs[1:] else runs[0] if runs else {}
    for name in overall.keys() - {"evaluations"} - ({"best_f"} if runs[1:] else set()):
        charts[f"curve/{name}"] = overall["evaluations"], overall[name]
    for name, (steps, values) in charts.items():
        for step, value in zip(steps.tolist(), values.tolist(), strict=True):
            if np.isfinite(value):
                yield name, float(value), int(step)


def _mean_curves(instances: Sequence[Instance]) -> dict[str, Curves]:
    """Of one job, which has one cell on each."""
    return {i.name: plots.curves_of(c) for i in instances for c in i.cells.values() if c.curves}


def of_instance(instance: Instance) -> Pictures:
    (variant,) = instance.cells
    for name, panel in plots.panels_of(instance, [variant], variant):
        if name in ("convergence", "optima"):
            yield f"{name}.png", render([panel], "png", SIZE, [instance.name, variant])


def of_job(study: Study, with_each: bool) -> Pictures:
    """`with_each` adds a plot of all the instances' convergence."""
    yield "report-details.csv", details(study).as_csv().encode(errors="replace")
    if len(study.instances) == 1:
        yield from of_instance(study.instances[0])
        return
    yield from _results(study)
    if with_each and (lines := _mean_curves(study.instances[:MOST_PLOTTED])):
        name = "error" if all("error" in curves for curves in lines.values()) else "best_f"
        yield (
            "convergence.png",
            render([partial(plots.progress, name, lines)], "png", SIZE, words_of(study)),
        )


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
    findings = examine(study)
    yield from page.tables(study, findings).items()
    yield page.PAGE, page.html(study, findings, drawn, shell_words("memopt.report", *roots))


def _results(study: Study) -> Pictures:
    standing = overall(study)
    shown = standing.best_first()[:MOST_VARIANTS] if standing else list(study.variants)
    if panel := main_panel(study, standing, [name for name in study.variants if name in shown]):
        yield "results.png", render([panel], "png", SIZE, words_of(study))


def read_instance(folder: Path, identity: Record) -> Instance:
    cell, maximise = Cell(), False
    for record in read_lines(folder / RESULTS, identity):
        cell.add(record)
        maximise = sense("best_f", record) > 0
    for line in read_lines(folder / CURVES, identity):
        if line["seed"] in cell.runs:
            cell.add_curves(line)
    landscape = next(read_lines(folder / LANDSCAPES, identity), None)
    return Instance(identity, maximise, label(identity), {label(identity): cell}, landscape)
