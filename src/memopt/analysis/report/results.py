"""The tables of what was measured."""

from functools import cache
from itertools import product
from statistics import fmean, median, stdev

from memopt.analysis.curves import running_time
from memopt.analysis.published import quote
from memopt.analysis.report.tables import Table, Value
from memopt.analysis.study import Cell, Instance, Study

LATE = "Runs of a release before 0.3.0 are credited late, at their curves' next point."
TARGETS = "10", "1e-1", "1e-3", "1e-5", "1e-8"
_OF_THE_PAPERS = {"peak_ratio": [f"peak_ratio_1e-{i}" for i in range(1, 6)]}


def results(study: Study, names: list[str]) -> Table:
    """An instance in each row, a variant in each column, and then the published figures."""
    quoted, caveat = published(study, names)
    rows: list[list[Value]] = []
    for instance in study.instances:
        ours = map(instance.estimates(study.metric).get, names)
        rows.append([instance.name, *ours, *(c.get(instance.name) for c in quoted.values())])
    note = f"The mean over runs, with its 95% interval. {caveat}".strip()
    header = ["instance", *names, *quoted]
    return Table("results", f"Results: {study.metric}", note, header, rows, is_grid=True)


def running_times(study: Study, names: list[str]) -> list[Table]:
    """On the instances whose optimum is known."""
    rows: list[list[Value]] = []
    is_coarse = False
    for instance, name in product(study.instances, names):
        cell = instance.cells.get(name, Cell())
        runs = [run for run in cell.curves.values() if "error" in run]
        if runs and len(runs) == len(cell.runs):
            rows.append([instance.name, name, *(running_time(runs, float(t)) for t in TARGETS)])
            is_coarse |= cell.is_coarse
    note = (
        "The evaluations that all runs spent before they reached each error, or ended, over the "
        "number that reached it. Beside each is how many of the runs did."
    )
    if is_coarse:
        note += f" {LATE}"
    header = ["instance", "variant", *TARGETS]
    return (
        [Table("ert", "Expected running times, to each error", note, header, rows)] if rows else []
    )


def published(study: Study, names: list[str]) -> tuple[dict[str, dict[str, float]], str]:
    """The papers' figures, by column and instance, and the caveat that goes with them."""
    columns: dict[str, dict[str, float]] = {}
    sources: dict[str, None] = {}
    for name, instance in product(names, study.instances):
        if found := _published(study, name, instance):
            title, value, source = found
            columns.setdefault(title, {})[instance.name] = value
            sources |= dict.fromkeys(source)
    caveat = f"Published, for the paper's own settings and budget: {'; '.join(sources)}."
    return columns, caveat if sources else ""


def _published(study: Study, name: str, instance: Instance) -> tuple[str, float, list[str]] | None:
    values = study.variants[name].values
    metrics = _OF_THE_PAPERS.get(study.metric, [study.metric])
    quotes = [q for m in metrics if (q := quote(values["algo"], instance.identity, m, values))]
    if len(quotes) < len(metrics):
        return None
    title = f"published {quotes[0].setting.rpartition('.')[2] or values['algo']}"
    return title, fmean(q.value for q in quotes), [q.source for q in quotes]


def details(study: Study) -> Table:
    """Every metric of every variant on every instance, for further work."""
    rows: list[list[Value]] = []
    for instance in study.instances:
        estimates = cache(instance.estimates)
        for name, cell in instance.cells.items():
            for metric in dict.fromkeys(metric for run in cell.runs.values() for metric in run):
                sample = cell.sample(metric)
                spread = stdev(sample) if len(sample) > 1 else None
                mean = estimates(metric)[name]
                figures = mean.mean, mean.margin, spread, median(sample), mean.low, mean.high
                rows.append([name, instance.name, metric, len(sample), *figures])
    header = ["variant", "instance", "metric", "runs", "mean", "margin", "deviation", "median"]
    return Table("details", "Details", "", [*header, "low", "high"], rows)
