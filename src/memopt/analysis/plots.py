"""The panels of the report's figures, and of MLflow's."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.ticker import EngFormatter, FuncFormatter, MaxNLocator, NullFormatter

from memopt.analysis import landscapes
from memopt.analysis.curves import Curves, aligned
from memopt.analysis.figures import Legend, Panel, short
from memopt.analysis.intervals import Estimate
from memopt.analysis.records import setting
from memopt.analysis.standing import Standing
from memopt.analysis.study import Cell, Instance, Variant, is_number

CURVE_POINTS = 50
MOST_LABELLED = 12  # Rows or columns of a heat map.
_GAUGES = {
    "diversity": "diversity",
    "entropy": "entropy",
    "min_spacing": "least distance (dashed: threshold)",
    "mean_spacing": "mean distance (dashed: threshold)",
    "rejections": "rejections so far",
    "ls_share": "local search's share so far",
}


def effect(standing: Standing, variants: Mapping[str, Variant], axes: Axes) -> Legend | None:
    """The metric against the swept number, in a line for each value of any other swept key."""
    shown = {name: v for name, v in variants.items() if name in standing.estimates}
    axes.set_title(_title(standing))
    key = _swept_number(list(shown.values()))
    if key is None:
        means, bars = _bars([standing.estimates[name] for name in shown])
        axes.errorbar(means, range(len(shown)), xerr=bars, fmt="o", capsize=3)
        axes.set_yticks(range(len(shown)), list(map(short, shown)))
        axes.set_ylim(len(shown) - 0.5, -0.5)
        axes.xaxis.set_major_locator(MaxNLocator(4))
        return None
    lines: dict[str, dict[float, Estimate]] = {}
    for name, variant in shown.items():
        rest = setting({k: value for k, value in variant.swept.items() if k != key})
        lines.setdefault(rest, {})[variant.swept[key]] = standing.estimates[name]
    legend = Legend()
    for i, (rest, points) in enumerate(lines.items()):
        xs = sorted(points)
        # Not in the colours of the variants' curves, with which it may share a legend.
        style = {"color": matplotlib.colormaps["Dark2"](i % 8), "marker": "os^vD"[i % 5]}
        style = style if len(lines) > 1 else {"marker": "o"}
        legend[rest] = axes.errorbar(xs, *_bars([points[x] for x in xs]), capsize=3, **style)[0]  # type: ignore[arg-type]
    ticks = sorted({variant.swept[key] for variant in shown.values()})
    if ticks[0] > 0 and ticks[-1] >= 15 * ticks[0]:
        axes.set_xscale("log")
        axes.minorticks_off()
    if len(ticks) <= 8:
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.set_xlabel(short(key))
    return legend if len(lines) > 1 else None


def _title(standing: Standing) -> str:
    return f"{short(standing.title)} ({'higher' if standing.sense > 0 else 'lower'} is better)"


def _bars(estimates: list[Estimate]) -> tuple[np.ndarray, np.ndarray]:
    means, lows, highs = np.array(estimates).T
    return means, np.array([means - lows, highs - means])


def heat_map(
    standing: Standing,
    places: Mapping[str, tuple[str, str]],
    keys: Sequence[str],
    by_row: bool,
    axes: Axes,
) -> None:
    """Each mean at its row and column. Rows of different scales are each shaded `by_row`."""
    rows, columns = (list(dict.fromkeys(side)) for side in zip(*places.values(), strict=True))
    means = np.full((len(rows), len(columns)), np.nan)
    for name, (row, column) in places.items():
        if name in standing.estimates:
            means[rows.index(row), columns.index(column)] = standing.estimates[name].mean
    merits, along = np.ma.masked_invalid(standing.sense * means), 1 if by_row else None
    losses = merits.max(along, keepdims=True) - merits
    shades = 1 - losses / np.ma.maximum(losses.max(along, keepdims=True), 1e-300)
    axes.pcolormesh(shades, cmap="Blues", vmin=-0.1, vmax=1.1)
    for axis, labels in (axes.yaxis, rows), (axes.xaxis, columns):
        step = -(-len(labels) // (2 * MOST_LABELLED))
        axis.set_ticks(np.arange(len(labels))[::step] + 0.5, list(map(short, labels[::step])))
    if len(columns) * max(map(len, columns)) > 60:
        axes.tick_params("x", labelrotation=90)
    title = f"{_title(standing)}\ndarker is better"
    if by_row:
        title += ", within each row"
    axes.set(title=title, ylabel=short(keys[0]), xlabel=short(keys[1]))
    axes.invert_yaxis()
    if len(rows) <= 2 * MOST_LABELLED and len(columns) <= MOST_LABELLED:
        for row, column in np.argwhere(~np.isnan(means)):
            ink = "white" if shades[row, column] > 0.6 else "black"
            text = f"{means[row, column]:.3g}"
            axes.text(column + 0.5, row + 0.5, text, color=ink, ha="center", va="center")
    else:
        low, high = np.nanmin(means), np.nanmax(means)
        axes.set_title(f"{title}; the means run from {low:.3g} to {high:.3g}")


def critical_difference(mean_ranks: Mapping[str, float], gap: float, axes: Axes) -> None:
    """Demšar's diagram: a bar joins the variants whose mean ranks are within the gap."""
    names = sorted(mean_ranks, key=mean_ranks.__getitem__)
    ranks, count = np.array([mean_ranks[name] for name in names]), len(names)
    last = np.searchsorted(ranks, ranks + gap, "right") - 1
    groups = [(i, j) for i, j in enumerate(last) if j > i and (i == 0 or j > last[i - 1])]
    for bar, (i, j) in enumerate(groups, 1):
        axes.plot(ranks[[i, j]], [bar / 2] * 2, "C0", lw=3, zorder=3, clip_on=False)
    top, half = len(groups) / 2 + 1, (count + 1) // 2
    for i, (name, rank) in enumerate(zip(names, ranks, strict=True)):
        end, level, side = (1.0, i, "right") if i < half else (count, count - 1 - i, "left")
        outward = count * (-0.02 if i < half else 0.02)
        end += outward
        axes.plot([rank, rank, end], [0, top + level, top + level], "k", lw=0.7, clip_on=False)
        axes.text(
            end + outward / 2, top + level, f"{short(name)} ({rank:.2f})", ha=side, va="center"
        )
    axes.set(xlim=(1, count), ylim=(top + half - 0.5, 0), xticks=range(1, count + 1), yticks=[])
    axes.set_title(f"mean rank (lower is better)\nthe critical difference is {gap:.2f}")
    axes.xaxis.tick_top()
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)


def _swept_number(variants: list[Variant]) -> str | None:
    keys = [k for k in variants[0].swept if all(is_number(v.swept.get(k)) for v in variants)]
    return keys[0] if keys and len(variants[0].swept) <= 2 else None


def mean_curves(runs: Sequence[Curves]) -> Curves:
    """Means against evaluations, at even steps and a few early ones."""
    names = [name for name in runs[0] if all(name in run for run in runs)]
    firsts, (last, *_) = zip(*(_span(runs, name) for name in names), strict=True)
    early = np.geomspace(max(1, min(firsts)), last, CURVE_POINTS // 4)
    evenly = np.linspace(max(firsts), last, CURVE_POINTS - early.size)
    steps = np.union1d(evenly.round(), early.round())
    return {name: aligned(runs, name, steps).mean(axis=0) for name in names} | {
        "evaluations": steps
    }


def curves_of(cell: Cell) -> Curves:
    """A cell's mean curves."""
    return mean_curves(list(cell.curves.values())) if cell.curves else {}


def _span(runs: Sequence[Curves], name: str) -> tuple[float, float]:
    """From where all runs have a value, to where the last ends."""
    first = max(run["evaluations"][np.isfinite(run[name]).argmax()] for run in runs)
    return first, max(1, *(run["evaluations"][-1] for run in runs))


def colour(place: int, count: int) -> str:
    """Of one of so many lines."""
    return to_hex(matplotlib.colormaps["tab10" if count <= 10 else "tab20"](place % 20))


def progress(
    name: str, lines: Mapping[str, Curves | Sequence[Curves]], axes: Axes
) -> Legend | None:
    """One curve, for each variant or instance: its mean, or the median and quartiles of runs."""
    legend, drawn, is_value = Legend(), [np.empty(0)], name in ("error", "best_f")
    for i, (label, given) in enumerate(lines.items()):
        runs = [run for run in ([given] if isinstance(given, dict) else given) if name in run]
        if not runs:
            continue
        first, last = _span(runs, name)
        steps = np.ceil(np.linspace(0, last, CURVE_POINTS + 1)).clip(first)
        if is_value:
            steps = np.geomspace(max(1, first), last, 2 * CURVE_POINTS).round()
        low, median, high = np.percentile(aligned(runs, name, steps), [25, 50, 75], axis=0)
        drawn += [low, high]
        ink = colour(i, len(lines))
        legend[label] = axes.plot(steps, median, "-" if i < 20 else ":", color=ink)[0]
        if len(runs) > 1:
            axes.fill_between(steps, low, high, color=ink, alpha=0.18, lw=0, gid=f"band-{i}")
        if name.endswith("_spacing"):
            radius = np.median(aligned(runs, "radius", steps), axis=0)
            axes.plot(steps, radius, "--", color=ink, lw=1, gid=f"threshold-{i}")
    if name == "error":
        _scale_errors(np.concatenate(drawn, axis=None), axes)
    if is_value:
        axes.set_xscale("log")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.minorticks_off()
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    title = _GAUGES.get(name, name)
    is_mean = any(isinstance(given, dict) for given in lines.values())
    axes.set(title=f"{title}, mean of the runs" if is_mean else title, xlabel="evaluations")
    return legend if len(lines) > 1 else None


def _scale_errors(errors: np.ndarray, axes: Axes) -> None:
    """Logarithmic if they span decades, but with room for 0."""
    positive = errors[errors > 0]
    if not positive.size or positive.max() < 100 * positive.min():
        return
    if (errors == 0).any():
        low, high = np.floor(np.log10([max(positive.min(), 1e-16), max(positive.max(), 1e-14)]))
        step = np.ceil((high - low + 1) / 6)
        axes.set_yscale("symlog", linthresh=10**low, linscale=step)
        axes.set_yticks([0, *10 ** np.arange(low, high + 1, step)])
        axes.set_ylim(-(10**low) / 4, 2 * positive.max())
    else:
        axes.set_yscale("log")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.4g}"))


def targets(lines: Mapping[str, Sequence[Curves]], axes: Axes) -> Legend:
    """As COCO draws it. Until its first recorded point, a run counts as having reached none."""
    legend = Legend()
    for label, runs in lines.items():
        steps = np.geomspace(1, _span(runs, "targets_reached")[1], 4 * CURVE_POINTS).round()
        shares = np.nan_to_num(aligned(runs, "targets_reached", steps))
        legend[label] = axes.plot(steps, shares.mean(axis=0))[0]
    axes.set(title="share of targets reached", xlabel="evaluations", xscale="log", ylim=(0, 1.01))
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)
    return legend


def panels_of(
    instance: Instance, variants: Sequence[str], best: str
) -> Iterator[tuple[str, Panel]]:
    """The curves of some variants on an instance, and the best one's optima."""
    lines = {v: list(instance.cells.get(v, Cell()).curves.values()) for v in variants}
    runs = [run for each in lines.values() for run in each]
    if runs:
        name = "error" if any("error" in run for run in runs) else "best_f"
        yield "convergence", partial(progress, name, lines)
    for name in _GAUGES:
        if any(np.nan_to_num(run[name]).any() for run in runs if name in run):
            yield name, partial(progress, name, lines)
    if best in instance.cells and instance.cells[best].optima:
        yield "optima", partial(landscapes.optima, instance, best)
