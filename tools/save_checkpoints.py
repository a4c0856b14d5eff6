"""Stop calls and jobs halfway, as test files that all later versions must be able to go on with.

Add a release's cases to tests/compat/released_cases.py. Then, with that release installed:

    python tools/save_checkpoints.py 0.2.0

It notes how the release itself goes on from each file, and overwrites nothing.
"""

import json
import runpy
import shutil
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

TESTS = Path(__file__).parents[1] / "tests" / "compat"
sys.path.insert(0, str(TESTS))

import released_cases as cases  # noqa: E402

try:
    from memopt.core.persistence.checkpoint import Checkpoint
except ImportError:  # In 0.1.0.
    from memopt.core.checkpoint import Checkpoint

# Hydra's own files and the log are left out, as they name this machine's folders.
NOT_KEPT = shutil.ignore_patterns(".*", "*.log", "multirun.yaml", "points")


def snapshots_until(last: int, count: Callable[[], int]) -> Any:
    """Whatever the clock says, each step has a snapshot until `count()` has reached `last`."""
    is_over = not last

    def is_due(self: Checkpoint, pauses: int = 1) -> bool:
        nonlocal is_over
        if pauses > 1:  # Within a step.
            return False
        was_over, is_over = is_over, count() >= last
        return not was_over

    return patch.object(Checkpoint, "is_due", is_due)


def save_call(case: cases.Call, path: Path, scratch: Path) -> dict:
    stopped, resumed, whole = case.recorder(case.stop), case.recorder(), case.recorder()
    if case.begun:
        shutil.copy(TESTS / "saved" / case.begun, scratch / "run")
    with snapshots_until(case.snapshot, lambda: len(stopped.points)), suppress(KeyboardInterrupt):
        case.make(stopped, scratch / "run")
        raise SystemExit(f"{path.name} ended before its stop.")
    shutil.copy(scratch / "run", path)
    result = case.make(resumed, scratch / "run")
    case.make(whole, scratch / "whole")
    end = {"fun": result.get("cost", result.fun), "x": result.x.tolist()}
    return end | {"minima": len(result.get("xl", ()))} | calls(resumed.points, whole.points)


def save_job(release: str, name: str, path: Path, scratch: Path) -> dict:
    stopped, whole = scratch / "stopped", scratch / "whole"
    for folder in stopped, whole:
        folder.mkdir()
        if name == "sweep":
            (folder / "conf/sweep").mkdir(parents=True)
            (folder / "conf/sweep/mine.yaml").write_text(cases.SWEEP_FILE)
    words = cases.JOBS[release][name].words.split()
    words = ["tracking=none", f"hydra.{'sweep' if name == 'sweep' else 'run'}.dir=out", *words]
    command = [sys.executable, Path(__file__).absolute(), release]
    if subprocess.run([*command, name, *words], cwd=stopped).returncode != 130:
        raise SystemExit(f"{name} was not stopped.")
    shutil.copytree(stopped, path, ignore=NOT_KEPT)
    (stopped / "points").unlink(missing_ok=True)
    subprocess.run([*command, "", "resume=out"], cwd=stopped, check=True)
    subprocess.run([*command, "", *words], cwd=whole, check=True)
    runs = [json.loads(file.read_text()) for file in sorted(stopped.rglob("results.jsonl"))]
    ends = list(map(cases.summary, runs))
    return {"runs": ends} | calls(cases.points_in(stopped), cases.points_in(whole))


def calls(resumed: list, whole: list) -> dict:
    return {"calls": len(resumed), "points": cases.digest(resumed), "unbroken_calls": len(whole)}


def run_command(case: Any, words: list[str]) -> None:
    """The command line, which is stopped as `case` says."""
    sys.argv[1:], steps = words, 0
    objectives = cases.job_rugged, cases.job_decay

    def count() -> int:
        nonlocal steps
        if "released_cases" in case.words:
            return sum(len(objective.points) for objective in objectives)
        if (steps := steps + 1) > case.stop:
            raise KeyboardInterrupt
        return steps

    if case:
        snapshots_until(case.snapshot, count).start()
        for objective in objectives:
            objective.stop = case.stop
    runpy.run_module("memopt", run_name="__main__")


def save_all(release: str) -> None:
    folder = TESTS / "saved" / release
    folder.mkdir(parents=True, exist_ok=True)
    file = folder / "ends.json"
    ends = json.loads(file.read_text()) if file.exists() else {}
    names = [f"{name}.memopt" for name in cases.CALLS[release]]
    for path in (folder / name for name in [*names, *cases.JOBS.get(release, ())]):
        if path.exists():
            continue
        with TemporaryDirectory() as scratch:
            if path.suffix:
                end = save_call(cases.CALLS[release][path.stem], path, Path(scratch))
            else:
                end = save_job(release, path.name, path, Path(scratch))
        ends[path.name] = end | {"arithmetic": cases.arithmetic()}
        lines = (f"{json.dumps(name)}: {json.dumps(end)}" for name, end in ends.items())
        file.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    release, *command = sys.argv[1:]
    if command:
        run_command(cases.JOBS[release].get(command[0]), command[1:])
    else:
        save_all(release)
