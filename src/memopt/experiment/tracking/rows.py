"""The name of each of MLflow's rows, and the command that runs it again.

The UI may show only the first 20 letters of a name, so what tells rows apart comes first.
"""

import shlex
import subprocess
import sys
from collections.abc import Collection, Sequence
from pathlib import Path

from memopt.analysis.records import Record, labels, setting
from memopt.config.overrides import key_of, shell_words
from memopt.experiment.plan import essence

LONGEST_NAME, LONGEST_COMMAND = 240, 2500


def name_of_job(job: Record) -> str:
    swept, instances = job["swept"], job.get("instances", ())
    end = job.get("choices", {}).get("problem")
    if job["sweep"] and len(instances) == 1:
        end = labels(instances)[0]
    is_told = swept.get("problem") == end or "problem.function" in swept
    return _with_id(job, _variant(job, ()), None if is_told else end)


def name_of_instance(job: Record, identity: Record) -> str:
    short = labels(job["instances"])[job["instances"].index(identity)]
    return _with_id(job, short, _variant(job, list(map(key_of, _selection(job, identity)))))


def name_of_sweep(job: Record, saved: Record) -> str:
    """Of the sweep that a job is in. `saved` is its file, if it has one."""
    words = saved["command"]["overrides"] if saved else job["overrides"]
    given = _given(words, ["runs", *(() if saved else job["swept"])])
    title, _, fixed = job["sweep"]["name"].partition(": ")
    keys = [key.rpartition(".")[2] for key in job["sweep"]["keys"]]
    keys = [k for k in keys if f"{k}=" not in given] if len(keys) <= 3 else [f"{len(keys)} keys"]
    return _with_id(job, title.split()[0], *keys, given, fixed)


def _variant(job: Record, hidden: Collection[str]) -> str:
    """What a sweep's jobs have in common is in the sweep's name."""
    own = setting(job["swept"]) if job["sweep"] else _given(_overrides(job), hidden)
    algo = job.get("choices", {}).get("algo") or job["sweep"]["algo"]
    return own if "algo" in job["swept"] or not algo else f"{own} {algo}".lstrip()


def _given(words: Sequence[str], hidden: Collection[str]) -> str:
    named = ("algo", "problem", "sweep", *hidden)
    shown = (word for word in essence(words) if key_of(word) not in named)
    return setting({key_of(word): word.partition("=")[2] or "null" for word in shown})


def _with_id(job: Record, *parts: str | None) -> str:
    """The same words may be given twice, with a file edited in between."""
    name = " ".join(filter(None, parts))[:LONGEST_NAME]
    return f"{name} #{(job['sweep'] or job)['id'][:4]}"


def command_of_job(folder: Path, job: Record, identity: Record | None = None) -> str:
    """With an `identity`, for that instance alone. A call from Python has none."""
    selection = _selection(job, identity) if identity else []
    if launch := job.get("launch"):
        replaced = list(map(key_of, selection))
        words = [w for w in _overrides(job) if key_of(w) not in replaced]
        if "tuning" in (job["sweep"] or ()):  # Or it would begin a tuning of its own.
            words = [*(w for w in words if not key_of(w).startswith("tuning")), "~tuning"]
        if len(command := _command(job, *launch["flags"], *words, *selection)) <= LONGEST_COMMAND:
            return command
    # An earlier release's overrides may mean other values today. Its saved config does not.
    if not (copy := folder.absolute() / ".hydra").is_dir():
        return ""
    return _command(job, f"--config-path={copy}", "--config-name=config", *selection)


def command_of_sweep(job: Record, saved: Record) -> str:
    """Into a new folder. The first release's sweeps have no file, and so no command."""
    if not saved:
        return ""
    given = saved["command"]
    flags = [
        f"--config-{k}={given[f'config_{k}']}" for k in ("dir", "name") if given[f"config_{k}"]
    ]
    words = [word for word in given["overrides"] if key_of(word) != "hydra.sweep.dir"]
    words = _with_runs(words, saved["runs"]) if "runs" in saved else words
    command = _command(job, "-m", *flags, *words)
    return command if len(command) <= LONGEST_COMMAND else ""


def _command(job: Record, *words: str) -> str:
    command = shell_words("memopt", *words)
    if "launch" not in job:
        return command
    cwd = job["launch"]["cwd"]
    is_windows = sys.platform == "win32"
    move = subprocess.list2cmdline(["pushd", cwd]) if is_windows else shlex.join(["cd", cwd])
    return f"{move} && {command}"


def _overrides(job: Record) -> list[str]:
    """A resume may have added runs."""
    runs = job.get("config", {}).get("runs", 1)
    return _with_runs(job["overrides"], runs) if runs > 1 else job["overrides"]


def _with_runs(words: Sequence[str], runs: int) -> list[str]:
    return [*(word for word in words if key_of(word) != "runs"), f"runs={runs}"]


def _selection(job: Record, identity: Record) -> list[str]:
    """The overrides that leave one instance. Only of our own suites do we know the keys."""
    problem, instances = job["config"]["problem"], job["instances"]
    if len(instances) == 1:
        return []
    if not problem["_target_"].startswith("memopt.problems."):
        return [f"+only={instances.index(identity)}"]
    return [f"problem.{k}={v}" for k, v in identity.items() if problem.get(k, v) != v]
