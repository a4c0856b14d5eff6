"""The panels of the report's figures, and of MLflow's."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, FuncFormatter, MaxNLocator, NullFormatter

from memopt.analysis.figures import Legend, Panel, short
from memopt.analysis.intervals import Estimate
from memopt.analysis.records import setting
from memopt.analysis.standing import Standing
from memopt.analysis.study import Cell, Curves, Instance, Variant, is_number

CURVE_POINTS = 50
MOST_LABELLED = 12  # Rows or columns of a heat map.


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
            axes.text(column + 0.5, row + 0.5, text, color=ink, size=8, ha="center", va="center")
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
    axes.set_title(f"mean rank (lower is better); the critical difference is {gap:.2f}")
    axes.xaxis.tick_top()
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)


def _swept_number(variants: list[Variant]) -> str | None:
    keys = [k for k in variants[0].swept if all(is_number(v.swept.get(k)) for v in variants)]
    return keys[0] if keys and len(variants[0].swept) <= 2 else None


def mean_curves(runs: Sequence[Curves]) -> Curves:
    """Means against evaluations. Between its points, and after its end, a run keeps its value."""
    steps = max((run["evaluations"] for run in runs), key=max)
    steps = np.unique(steps[np.linspace(0, steps.size - 1, CURVE_POINTS).round().astype(int)])
    places = [np.searchsorted(run["evaluations"], steps, "right").clip(1) - 1 for run in runs]
    names = [name for name in runs[0] if all(name in run for run in runs)]
    means = {
        name: np.mean([run[name][at] for run, at in zip(runs, places, strict=True)], axis=0)
        for name in names
    }
    return means | {"evaluations": steps}


def curves_of(cell: Cell) -> Curves:
    """A cell's mean curves, with the error if the optimum is known."""
    runs = []
    for seed, curves in cell.curves.items():
        if "error" in (run := cell.runs[seed]):
            curves = curves | {"error": np.abs(curves["best_f"] - run["best_f"]) + run["error"]}
        runs.append(curves)
    return mean_curves(runs) if runs else {}


def progress(name: str, lines: Mapping[str, Curves], axes: Axes) -> Legend | None:
    """One curve, in a line for each variant or instance."""
    colours = matplotlib.colormaps["tab10" if len(lines) <= 10 else "tab20"]
    legend = Legend()
    for i, (label, curves) in enumerate(lines.items()):
        if name in curves:
            values = curves[name].clip(1e-16) if name == "error" else curves[name]
            style = {"color": colours(i % 20), "linestyle": "-" if i < 20 else "--"}
            legend[label] = axes.plot(curves["evaluations"], values, **style)[0]  # type: ignore[arg-type]
    if name == "error":
        axes.set_yscale("log")
        axes.minorticks_off()
        low, high = axes.get_ylim()
        if high < 100 * low:
            axes.set_yscale("linear")
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.4g}"))
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.set(title=f"{name}, mean of the runs", xlabel="evaluations")
    return legend if len(lines) > 1 else None


def targets(lines: Mapping[str, Sequence[Curves]], axes: Axes) -> Legend:
    """As COCO draws it. Until its first recorded point, a run counts as having reached none."""
    legend = Legend()
    for label, runs in lines.items():
        spent = np.concatenate([run["evaluations"] for run in runs])
        steps = np.geomspace(max(1, spent.min()), spent.max(), 4 * CURVE_POINTS)
        shares = [
            np.r_[0, run["targets_reached"]][
                np.searchsorted(run["evaluations"], steps * (1 + 1e-9), "right")
            ]
            for run in runs
        ]
        legend[label] = axes.plot(steps, np.mean(shares, axis=0))[0]
    axes.set(title="share of targets reached", xlabel="evaluations", xscale="log", ylim=(0, 1))
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)
    return legend


def landscape(instance: Instance, variant: str, axes: Axes) -> None:
    """The optima that one run offered, on the objective if a grid of it was saved."""
    points = np.array(instance.cells[variant].optima)
    if grid := instance.landscape:
        values = np.array(grid["values"], float)
        sides = zip(grid["lower"], grid["upper"], values.shape, strict=True)
        ticks = [np.linspace(*side) for side in sides]
        if values.ndim == 1:
            axes.plot(ticks[0], values, color="gray")
        else:
            # By rank, or a few extreme values would leave the rest one colour.
            shade = np.searchsorted(np.sort(values, axis=None), values).astype(float)
            shade[np.isnan(values)] = np.nan
            extent = ticks[0][0], ticks[0][-1], ticks[1][0], ticks[1][-1]
            shades = "Blues_r" if instance.maximise else "Blues"
            axes.imshow(shade.T, shades, aspect="auto", origin="lower", extent=extent, alpha=0.8)
    axes.plot(points[:, 0], points[:, 1], ".", color="C3", clip_on=False)
    is_map = points.shape[1] == 3
    axes.set(xlabel="x1 (lighter is better)" if is_map and grid else "x1")
    axes.set(title=f"one run's optima\n{short(variant)}", ylabel="x2" if is_map else "f")


def panels_of(
    instance: Instance, variants: Sequence[str], best: str
) -> Iterator[tuple[str, Panel]]:
    """The curves of some variants on an instance, and the best one's optima."""
    lines = {v: curves_of(instance.cells[v]) if v in instance.cells else {} for v in variants}
    names = {name for curves in lines.values() for name in curves}
    for name in "error" if "error" in names else "best_f", "diversity", "entropy":
        if name in names:
            title = "convergence" if name in ("error", "best_f") else name
            yield title, partial(progress, name, lines)
    if best in instance.cells and instance.cells[best].optima:
        yield "optima", partial(landscape, instance, best)
