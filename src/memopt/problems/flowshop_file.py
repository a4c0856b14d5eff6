"""Taillard's flow shops: his generator, and his files."""

from itertools import islice

import numpy as np

from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.core.text import Line, lines

MOST_JOBS, MOST_MACHINES, MOST_INSTANCES = 2000, 200, 120
LONGEST_TIME = 10**9
MODULUS, MULTIPLIER = 2**31 - 1, 7**5  # Of Lehmer's generator, as Taillard uses it.


def generate_times(jobs: int, machines: int, seed: int) -> Array:
    """From 1 to 99, with a row for each machine."""
    times = np.empty((machines, jobs), np.int64)
    for cell in np.ndindex(machines, jobs):
        seed = MULTIPLIER * seed % MODULUS
        times[cell] = 1 + 99 * seed // MODULUS
    return times


def read_times(path: str) -> list[Array]:
    """Those of each instance in the file, with a row for each machine."""
    rows = (line for line in lines(path) if not line.is_title())
    found: list[Array] = []
    for header in rows:
        if len(found) == MOST_INSTANCES:
            raise header.error(f"a file may have {MOST_INSTANCES} instances at most.")
        jobs, machines = _sizes(header)
        table = [_times(line, jobs, machines) for line in islice(rows, 1)]
        width = len(table[0]) if table else jobs
        height = jobs * machines // width
        table += [_times(line, width) for line in islice(rows, height - 1)]
        if len(table) < height:
            raise header.error(f"{len(table)} rows of times follow it, not {height}.")
        found.append(np.array(table) if width == jobs else np.transpose(table))
    if not found:
        raise InputError(f"{path} has no numbers: it should start with the jobs and the machines.")
    return found


def _sizes(header: Line) -> tuple[int, int]:
    numbers = header.whole_numbers()
    if not 2 <= len(numbers) <= 5:
        raise header.error(
            "an instance should start with its jobs and machines, and at most a seed and two "
            "bounds. Has the one before too many rows?"
        )
    jobs, machines = numbers[:2]
    if not (1 <= jobs <= MOST_JOBS and 1 <= machines <= MOST_MACHINES):
        raise header.error(f"give 1 to {MOST_JOBS:,} jobs, and 1 to {MOST_MACHINES} machines.")
    return jobs, machines


def _times(line: Line, *widths: int) -> list[int]:
    times = line.whole_numbers()
    if len(times) not in widths:
        wanted = " or ".join(map(str, dict.fromkeys(widths)))
        raise line.error(f"it has {len(times)} times, and should have {wanted}.")
    if wrong := [time for time in times if not 0 <= time <= LONGEST_TIME]:
        raise line.error(f"the time {wrong[0]} is not from 0 to {LONGEST_TIME:,}.")
    return times
