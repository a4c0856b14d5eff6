"""Which figures a study gets."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from matplotlib.axes import Axes

from memopt.analysis import plots
from memopt.analysis.figures import Panel, short
from memopt.analysis.intervals import Estimate
from memopt.analysis.report.findings import Findings
from memopt.analysis.report.results import LATE
from memopt.analysis.standing import Standing, on_instance
from memopt.analysis.study import Instance, Study, Variant

MOST_PLOTTED, MOST_LINES = 30, 10
SIZE = 6.0, 3.6
NARROW = 3.7  # Inches, which fit a frame of 400 pixels. No figure is shrunk, as its text would be.


class Overview(NamedTuple):
    name: str
    panel: Panel
    subject: str
    note: str
    narrow: tuple[float, float]  # Its size in a narrow window.
    size: tuple[float, float] = SIZE


def overviews(study: Study, findings: Findings) -> Iterator[Overview]:
    if panel := main_panel(study, findings.standing, findings.shown):
        note = "Bars are 95% intervals: over runs, or for a mean rank, over instances."
        yield Overview(
            "effect",
            panel,
            "The metric against what was swept",
            note,
            _narrow(study, findings.shown),
        )
    if panel := _heat_map(study, findings.standing):
        note = "The means, of which the results table has the intervals."
        columns = {repr(list(v.swept.values())[-1]) for v in study.variants.values()}
        narrow = min(SIZE[0], max(NARROW, 1.5 + 0.7 * len(columns))), SIZE[1]
        yield Overview("heatmap", panel, "A heat map of the two swept keys", note, narrow)
    if ranks := findings.mean_ranks:
        panel = partial(plots.critical_difference, ranks, findings.critical_difference)
        note = (
            "A bar joins the variants that Nemenyi's test cannot tell apart, at 5%. It counts each "
            "instance once, and so speaks of other instances like these."
        )
        letters, height = min(40, max(map(len, ranks))), 1.4 + 0.2 * len(ranks)
        narrow, size = (max(NARROW, 2.2 + 0.15 * letters), height), (6 + 0.1 * letters, height)
        yield Overview("ranks", panel, "A critical-difference diagram", note, narrow, size)
    if panel := _targets_panel(study, findings.shown):
        note = "The mean over all instances and runs."
        if any(cell.is_coarse for i in study.instances for cell in i.cells.values()):
            note += f" {LATE}"
        yield Overview(
            "targets",
            panel,
            "The share of targets reached against evaluations",
            note,
            (NARROW, 3.0),
        )


def words_of(study: Study) -> list[str]:
    """All that a user has named, and that a figure may show."""
    return [study.metric, *study.variants, *study.swept, *(i.name for i in study.instances)]


def _heat_map(study: Study, standing: Standing | None) -> Panel | None:
    """Of two swept keys, one of which may have chosen the instance."""
    variants = study.variants
    keys = list(dict.fromkeys(key for variant in variants.values() for key in variant.swept))
    if standing and len(keys) == 2:
        places = {
            name: (str(variant.swept.get(keys[0], "")), str(variant.swept.get(keys[1], "")))
            for name, variant in variants.items()
        }
        return partial(plots.heat_map, standing, places, keys, False)
    of_problem = [key for key in study.swept if key.partition(".")[0] == "problem"]
    if len(keys) != 1 or not of_problem or min(len(study.instances), len(variants)) < 2:
        return None
    if len({instance.sense(study.metric) for instance in study.instances}) > 1:
        return None
    estimates, places = dict[str, Estimate](), {}
    for instance in study.instances:
        found = instance.estimates(study.metric)
        for name, variant in variants.items():
            cell = repr((instance.name, name))
            places[cell] = instance.name, str(variant.swept.get(keys[0], ""))
            estimates |= {cell: found[name]} if name in found else {}
    cells = Standing(study.metric, estimates, study.instances[0].sense(study.metric))
    return partial(plots.heat_map, cells, places, [", ".join(of_problem), *keys], True)


def main_panel(study: Study, standing: Standing | None, shown: list[str]) -> Panel | None:
    """The metric against what was swept. If that was the problem, against its instances."""
    if len(shown) > 1:
        variants = {name: study.variants[name] for name in shown}
        return partial(plots.effect, standing, variants) if standing else None
    instances = [i for i in study.instances[:MOST_PLOTTED] if i.samples(study.metric)]
    if len(instances) < 2 or not shown:
        return None
    each = {i.name: i.estimates(study.metric)[shown[0]] for i in instances}
    first = instances[0].identity
    keys = [k for k in first if any(i.identity.get(k) != first[k] for i in instances)]
    keys = [key for key in keys if key != "dim"] or keys
    swept = {
        i.name: Variant({f"problem.{k}": i.identity.get(k) for k in keys}, {}) for i in instances
    }
    if "function" in keys:  # A function's number is a name, not a quantity.
        swept = {name: Variant({}, {}) for name in swept}
    return partial(
        plots.effect, Standing(study.metric, each, instances[0].sense(study.metric)), swept
    )


def _targets_panel(study: Study, shown: list[str]) -> Panel | None:
    """The share of targets reached against the evaluations, over all instances and runs."""
    lines = {}
    for name in shown[:MOST_LINES]:
        cells = [instance.cells[name] for instance in study.instances if name in instance.cells]
        runs = [run for cell in cells for run in cell.curves.values() if "targets_reached" in run]
        if runs:
            lines[name] = runs
    return partial(plots.targets, lines) if lines else None


def drawn_variants(study: Study, findings: Findings) -> list[str]:
    """Each has one colour in the curves of all instances."""
    leaders = findings.standing.best_first() if findings.standing else findings.shown
    return [name for name in findings.shown if name in leaders[:MOST_LINES]] or [*study.variants]


def row_of(
    study: Study, drawn: list[str], instance: Instance
) -> Iterator[tuple[str, Panel, tuple[float, float]]]:
    standing = on_instance(instance, study.metric)
    variants = {name: study.variants[name] for name in drawn if name in standing.estimates}
    if len(variants) > 1 and len(study.instances) > 1:
        yield "effect", partial(plots.effect, standing, variants), _narrow(study, drawn)
    for name, panel in plots.panels_of(instance, drawn, (standing.best_first() or drawn)[0]):
        if name == "optima":
            yield name, panel, (NARROW, 3.4)
        else:
            yield name, partial(_without_legend, panel), (NARROW, 2.7)


def _narrow(study: Study, shown: list[str]) -> tuple[float, float]:
    """The least size that leaves room for a plot beside its labels."""
    labels = shown if len(shown) > 1 else [i.name for i in study.instances[:MOST_PLOTTED]]
    letters = max(len(short(label)) for label in labels)
    return max(NARROW, 1.9 + 0.075 * letters), max(2.7, 0.8 + 0.16 * len(labels))


def _without_legend(panel: Panel, axes: Axes) -> None:
    """The page has one for all the curves."""
    panel(axes)
