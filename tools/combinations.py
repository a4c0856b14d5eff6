"""Write docs/combinations.md, by trying each choice of component in each composition."""

import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path

from memopt.config.assembly import instantiate
from memopt.config.catalogue import COMPONENT_GROUPS, choices, default_node
from memopt.config.composing import compose
from memopt.config.wiring import wire
from memopt.core import InputError, Problem, Real
from memopt.core.encodings import name_of
from memopt.problems import basins

PAGE = Path(__file__).parents[1] / "docs" / "combinations.md"
FIRST = ("rma_archive", "multi_dynamic")
ANY_ENCODING = {"crossover": "none", "mutation": "perturb", "local_search": "none"}
INTRODUCTION = """# What combines with what

`python tools/combinations.py` writes this page, by trying each choice in each algorithm. The
algorithms in a row of the first table take the same choices, and the first of them stands for all.
Anything else is refused before a search starts, with a list of what fits. `replacement=multi` or
`bnp` needs a `diversity` beside it, and brings that group into any generational algorithm.
"""


@cache
def composed(algo: str) -> tuple[dict, dict]:
    return compose(f"algo={algo}", "problem=basins")


@cache
def problems_by_encoding() -> dict[str, list[Problem]]:
    """One problem stands for real vectors. Of the others, each may have searches of its own."""
    found: dict[str, list[Problem]] = {"real": basins.instances()}
    for name in choices("problem"):
        with suppress(InputError):  # It needs the user's function, or another package.
            problem = instantiate(compose(f"problem={name}")[0], "problem")[0]
            if not isinstance(problem.encoding, Real):
                found.setdefault(name_of(problem.encoding), []).append(problem)
    return found


def fits(algo: str, encoding: str, group: str, choice: str) -> bool:
    swaps = {} if encoding == "real" else ANY_ENCODING | {"niching": "none"}
    swaps = swaps | ({"diversity": "none"} if choice in ("multi", "bnp") else {}) | {group: choice}
    for problem in problems_by_encoding()[encoding]:
        config, chosen = composed(algo)
        nodes = {slot: default_node(slot, name) for slot, name in swaps.items()}
        # A group's override empties the scheme's own slot of that name.
        scheme = config["scheme"] | dict.fromkeys(config["scheme"].keys() & {group})
        with suppress(InputError), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            whole = config | nodes | {"problem": problem, "scheme": scheme}
            return bool(wire(whole, chosen | swaps, [f"{group}={choice}"]))
    return False


def page() -> str:
    pairs = [(group, choice) for group in COMPONENT_GROUPS for choice in choices(group)]
    every = problems_by_encoding()
    alike: dict[tuple, list[str]] = {}
    for algo in sorted(choices("algo"), key=lambda name: name not in FIRST):
        taken = tuple(tuple(e for e in every if fits(algo, e, *pair)) for pair in pairs)
        alike.setdefault(taken, []).append(algo)
    lines = [INTRODUCTION, "| name | algorithms |", "| --- | --- |"]
    lines += [f"| {row[0]} | {', '.join(f'`{a}`' for a in row)} |" for row in alike.values()]
    for i, (group, choice) in enumerate(pairs):
        if choice == choices(group)[0]:
            lines += ["", f"## {group}", "", "| choice | encodings | algorithms |"]
            lines += ["| --- | --- | --- |"]
        encodings = [e for e in every if any(e in taken[i] for taken in alike)]
        hosts = [row[0] for taken, row in alike.items() if taken[i]]
        lines.append(f"| `{choice}` | {', '.join(encodings)} | {', '.join(hosts)} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
