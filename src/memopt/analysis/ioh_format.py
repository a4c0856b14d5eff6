"""A study in IOHprofiler's format: a JSON file for each variant and function, and its data."""

import argparse
import json
import math
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from memopt.analysis.curves import Curves, held
from memopt.analysis.records import Record, labels
from memopt.analysis.report.results import LATE
from memopt.analysis.study import Cell, Instance, Study, load
from memopt.core.errors import InputError

VERSION = "0.4.2"  # Of `ioh`, whose logger's files these follow.


def main() -> int:
    parser = argparse.ArgumentParser(
        "python -m memopt.export", description="Write the runs of some jobs for another tool."
    )
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER", help="a job or a sweep")
    parser.add_argument("--format", choices=["ioh"], default="ioh", help="IOHprofiler's")
    parser.add_argument(
        "--output", type=Path, help="the folder to write; ioh/ in the first by default"
    )
    arguments = parser.parse_args()
    first = arguments.folders[0]
    folder = arguments.output or (first if first.is_dir() else first.parent) / arguments.format
    try:
        study = load(arguments.folders, "evaluations")
        write(study, folder)
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    for warning in study.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    print(f"Exported to {folder}")
    return 0


def write(study: Study, folder: Path) -> None:
    cells = [cell for instance in study.instances for cell in instance.cells.values()]
    if not (contents := dict(_files(study))):
        raise InputError("These jobs saved no curves.")
    if lacking := sum(len(cell.runs) - len(cell.curves) for cell in cells):
        study.warnings.append(f"Runs without curves are left out: {lacking}.")
    if any(cell.is_coarse for cell in cells):
        study.warnings.append(LATE)
    # A reader takes all that the folder holds.
    found = (path.relative_to(folder) for path in folder.rglob("*IOHprofiler_f*"))
    if other := next((path for path in found if path not in contents), None):
        raise InputError(f"{folder} has {other} of another export. Remove it, or give --output.")
    for path, text in contents.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text, "ascii")


def _files(study: Study) -> Iterator[tuple[Path, str]]:
    for number, name, instances in _functions(study):
        for place, (variant, about) in enumerate(study.variants.items(), 1):
            home, scenarios = Path(f"{place}_{_plain(variant)}"), []
            for dim in sorted({i.identity.get("dim", 1) for i in instances}):
                alike = [i for i in instances if i.identity.get("dim", 1) == dim]
                runs = [run for i in alike for run in _runs(i, i.cells.get(variant, Cell()))]
                if runs:
                    path = f"data_f{number}_{_plain(name)}/IOHprofiler_f{number}_DIM{int(dim)}.dat"
                    yield home / path, "".join(text for _, text in runs)
                    scenarios.append({"dimension": dim, "path": path, "runs": [r for r, _ in runs]})
            header = {
                "version": VERSION,
                "suite": instances[0].identity["name"],
                "function_id": number,
                "function_name": name,
                "maximization": instances[0].maximise,
                "algorithm": {"name": variant, "info": f"memopt {about.values['algo']}"},
                "attributes": ["evaluations", "raw_y"],
                "scenarios": scenarios,
            }
            if scenarios:
                path = f"IOHprofiler_f{number}_{_plain(name)}.json"
                yield home / path, json.dumps(header, indent=1, allow_nan=False)


def _functions(study: Study) -> Iterator[tuple[int, str, list[Instance]]]:
    """Each with its number, its name, and its instances of any dimension."""
    groups: dict[str, list[Instance]] = {}
    for instance in study.instances:
        identity = {k: v for k, v in instance.identity.items() if k not in ("dim", "instance")}
        groups.setdefault(json.dumps(identity), []).append(instance)
    identities = list(map(json.loads, groups))
    numbers = [identity.get("function") for identity in identities]
    is_numbered = all(isinstance(n, int) for n in numbers) and len(set(numbers)) == len(numbers)
    for i, (name, instances) in enumerate(zip(labels(identities), groups.values(), strict=True)):
        yield numbers[i] if is_numbered else i + 1, name, instances


def _runs(instance: Instance, cell: Cell) -> Iterator[tuple[Record, str]]:
    """Each run's entry, and its lines: the first evaluation, each improvement, and the last."""
    for curves in cell.curves.values():
        spent, values = _improvements(curves, instance.maximise)
        best: Record = {
            "evals": spent[-1],
            "y": values[-1] if math.isfinite(values[-1]) else None,
            "x": [],
        }
        if (end := int(curves["evaluations"][-1])) > spent[-1]:
            spent, values = [*spent, end], [*values, values[-1]]
        lines = "".join(f"{n} {y!r}\n" for n, y in zip(spent, values, strict=True))
        entry = {"instance": instance.identity.get("instance", 1), "evals": spent[-1], "best": best}
        yield entry, f"evaluations raw_y\n{lines}"


def _improvements(curves: Curves, maximise: bool) -> tuple[list[int], list[float]]:
    """Readers tell runs apart by a line for evaluation 1, which is infinite if it is not known."""
    sign = -1 if maximise else 1
    costs = sign * curves["error" if "error" in curves and not maximise else "best_f"]
    spent = np.union1d([1], curves["evaluations"].clip(1))
    costs = np.nan_to_num(held(curves["evaluations"], costs, spent), nan=np.inf, posinf=np.inf)
    is_new = np.r_[True, costs[1:] != costs[:-1]]
    return spent[is_new].astype(int).tolist(), (sign * costs[is_new]).tolist()


def _plain(name: str) -> str:
    """For a file's name. A number keeps it apart from others."""
    return re.sub(r"[^A-Za-z0-9=-]+", "_", name)[:60]
