"""Pictures of where the solutions are: a run's optima, and its population as it moves."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize

from memopt.analysis.figures import Legend, short
from memopt.analysis.study import Instance

ACCURACY = "1e-4"  # The one that papers on niching most often quote.
_DOT: dict = {"linestyle": "", "marker": "o", "markeredgewidth": 0.6, "clip_on": False}
_FOUND: dict = _DOT | {"marker": "*", "markersize": 11, "color": "gold", "markeredgecolor": "black"}
_MISSED: dict = _DOT | {
    "markersize": 11,
    "color": "C3",
    "fillstyle": "none",
    "markeredgewidth": 1.8,
}
_OTHER: dict = _DOT | {"markersize": 4, "color": "black", "markeredgecolor": "white"}


def optima(instance: Instance, variant: str, axes: Axes) -> Legend | None:
    """Those that the first run offered: the global ones, the others, and those that it missed."""
    cell, grid = instance.cells[variant], instance.landscape or {}
    points, (seed, run) = np.array(cell.optima), next(iter(cell.runs.items()))
    dim = points.shape[1] - 1
    _landscape(instance, dim, axes)
    title, kinds = f"optima of seed {seed}", {"": (points, _OTHER)}
    if "error" in run and "best_f" in run:
        is_global = np.abs(points[:, dim] - run["best_f"]) + run["error"] <= float(ACCURACY)
        kinds = {
            "local": (points[~is_global], _OTHER),
            "global": (points[is_global], _FOUND),
        }
        if places := grid.get("places"):
            gaps = np.linalg.norm(points[is_global, None, :dim] - np.array(places), axis=2)
            missed = np.delete(
                np.c_[places, np.full(len(places), grid["optimum"])], gaps.argmin(1), 0
            )
            # Several points may stand on one peak.
            found = points[is_global][np.unique(gaps.argmin(1), return_index=True)[1]]
            kinds |= {"global": (found, _FOUND), "missed": (missed, _MISSED)}
            title = f"seed {seed} found {len(found)} of {len(places)} global optima"
        elif (ratio := run.get(f"peak_ratio_{ACCURACY}")) is not None:
            title = f"seed {seed} has a peak ratio of {ratio:.3g}"
    legend = Legend()
    for kind, (xs, style) in kinds.items():
        legend[f"{kind}: {len(xs)}"] = axes.plot(xs[:, 0], xs[:, 1], **style)[0]
    axes.set_title(f"{short(variant)}\n{title}")
    return legend if len(kinds) > 1 else None


def population(instance: Instance, variant: str, axes: Axes) -> None:
    """All the snapshots at once. The ids of the k-th start with `frame-k-EVALUATIONS-`."""
    saved = instance.cells[variant].snapshots
    assert saved
    axes.set_title(f"{short(variant)}, seed {saved['seed']}", pad=20)
    if distances := [np.array(matrix, float) for matrix in saved.get("distances", ())]:
        scale = Normalize(0, max(matrix.max() for matrix in distances) or 1)
        style: dict = {"norm": scale, "interpolation": "none", "extent": (0, 1, 1, 0)}
        frames: list = [axes.imshow(matrix, "magma", **style) for matrix in distances]
        axes.figure.colorbar(frames[0], ax=axes, label="distance, as a share of the largest")
        axes.set(xticks=[], yticks=[], xlabel="members, best first")
    else:
        members = [
            np.c_[xs, np.array(fs, float)] for xs, fs in zip(saved["x"], saved["f"], strict=True)
        ]
        _landscape(instance, members[0].shape[1] - 1, axes)
        style = _OTHER | {"color": "C1", "markeredgecolor": "black", "markersize": 5}
        frames = [axes.plot(points[:, 0], points[:, 1], **style)[0] for points in members]
    for k, (frame, spent) in enumerate(zip(frames, saved["evaluations"], strict=True)):
        frame.set_gid(f"frame-{k}-{spent:.0f}-members")
        caption = f"after {spent:,} evaluations"
        axes.text(
            0.5,
            1.03,
            caption,
            ha="center",
            transform=axes.transAxes,
            gid=f"frame-{k}-{spent:.0f}-text",
        )


def _landscape(instance: Instance, dim: int, axes: Axes) -> None:
    """The objective, if a grid of it was saved."""
    axes.set(xlabel="x1", ylabel="x2" if dim == 2 else "f")
    if not (grid := instance.landscape):
        return
    values = np.array(grid["values"], float)
    ticks = [
        np.linspace(*side) for side in zip(grid["lower"], grid["upper"], values.shape, strict=True)
    ]
    if dim == 1:
        axes.plot(ticks[0], values, color="gray")
        return
    # By rank, or a few extreme values would leave the rest one colour.
    shade = np.searchsorted(np.sort(values, axis=None), values).astype(float)
    shade[np.isnan(values)] = np.nan
    extent = ticks[0][0], ticks[0][-1], ticks[1][0], ticks[1][-1]
    shades = "Blues_r" if instance.maximise else "Blues"
    axes.imshow(shade.T, shades, aspect="auto", origin="lower", extent=extent, alpha=0.8)
    axes.set_xlabel("x1 (lighter is better)")
