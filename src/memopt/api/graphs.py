"""Colourings and cliques, for people who just have a graph."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from memopt.api.arguments import limits_of, seed_of, words_of
from memopt.api.composition import candidates, first_job
from memopt.api.graph_search import GraphSearch, Workers
from memopt.core.parameters import Count, coerce
from memopt.graph_files.objects import as_graph


def color_graph(
    graph: object,
    k: int | None = None,
    *,
    format: str | None = None,
    columns: Sequence[str | int] | None = None,
    max_seconds: float | None = None,
    max_evals: int | None = None,
    seed: int | None = 0,
    algo: str | None = None,
    overrides: Sequence[str] = (),
    workers: int = 1,
) -> OptimizeResult:
    """Colour a graph with at most `k` colours, or without `k`, with as few as can be found.

    Parameters
    ----------
    graph
        A path, pairs of vertices, a dense or sparse adjacency matrix, a pandas table or a NetworkX
        graph. Directions and weights are ignored.
    k
        The colours allowed. The search ends at the first legal colouring with so many.
    format
        How to read a file, an array or a table, where its content leaves a doubt: "edges",
        "matrix", "adjacency", or another of the formats in docs/graphs.md.
    columns
        The two columns of a table that hold an edge's ends, by name or by position from 0.
    max_seconds, max_evals
        Limits on the time, and on the iterations of the local search.
    seed
        None draws a fresh one.
    algo, overrides
        A choice from conf/algo, and command-line strings for it. The default is "head", or "sma"
        if the overrides fit that alone.
    workers
        The cores to use, or -1 for all. With 2, "head" gives the result of one, sooner. Further
        workers, and those of other algorithms, race as separate searches that share `max_evals`.

    Returns
    -------
    OptimizeResult
        `coloring` (each vertex's colour, from 0), `k` (the colours used), `success` (whether it is
        legal, checked from scratch), `fun` (the edges in conflict), `x`, `nfev` and `message`.

    Examples
    --------
    >>> color_graph([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")]).k
    3
    """
    k, graph = coerce(k, Count | None, "k"), as_graph(graph, format, columns)
    node = {"_target_": "memopt.problems.coloring.of_graph", "graph": graph, "k": k}
    limits = limits_of(max_seconds, max_evals)
    result = _search("color_graph", node, limits, seed, workers, algo, overrides)
    result.coloring = dict(zip(graph.names, result.x.tolist(), strict=True))
    result.k = np.unique(result.x).size
    return result


def max_clique(
    graph: object,
    *,
    format: str | None = None,
    columns: Sequence[str | int] | None = None,
    max_seconds: float | None = None,
    max_evals: int | None = None,
    seed: int | None = 0,
    algo: str | None = None,
    overrides: Sequence[str] = (),
    workers: int = 1,
) -> OptimizeResult:
    """Find as large a clique as can be found in a graph.

    Parameters
    ----------
    graph, format, columns, max_seconds, max_evals, seed, algo, overrides, workers
        As in `color_graph`. The default algorithm is "sma".

    Returns
    -------
    OptimizeResult
        `clique` (its vertices), `fun` (its size), `success` (whether it is a clique, checked from
        scratch), `x` (a bit for each vertex), `nfev` and `message`.

    Examples
    --------
    >>> max_clique([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")]).clique
    ['a', 'b', 'c']
    """
    graph = as_graph(graph, format, columns)
    node = {"_target_": "memopt.problems.clique.of_graph", "graph": graph}
    limits = limits_of(max_seconds, max_evals)
    result = _search("max_clique", node, limits, seed, workers, algo, overrides)
    result.clique = [graph.names[i] for i in np.flatnonzero(result.x).tolist()]
    return result


def _search(
    call: str,
    node: dict[str, Any],
    limits: dict[str, Any],
    seed: int | None,
    workers: int,
    algo: str | None,
    overrides: Sequence[str],
) -> OptimizeResult:
    seed, workers = seed_of(seed), coerce(workers, Workers, "workers")
    graph, overrides = node["graph"], words_of(overrides)
    if not graph.names:
        message = "The graph has no vertices."
        return OptimizeResult(x=np.zeros(0, int), fun=0, nfev=0, success=True, message=message)

    if workers == -1:
        from joblib import cpu_count  # Only here, as it slows the start.

        workers = cpu_count()
    kind = "problem=coloring" if call == "color_graph" else "problem=clique"
    job, _ = first_job(
        [[kind, *words] for words in candidates(call, {"workers": workers}, algo, overrides)],
        overrides,
        lambda config: config.update(problem=node, budget=config["budget"] | limits),
    )
    (problem,) = job.problems
    default = problem.budget if call == "color_graph" else graph.short_budget()
    search = GraphSearch(job, job.budget.or_default(default))
    assert problem.verify
    best = search.best(seed, workers)
    verdict = problem.verify(best.x)
    is_legal = bool(verdict.metrics["legal"])
    return OptimizeResult(
        x=best.x.astype(int),
        fun=int(best.f),
        nfev=best.evaluations,
        success=is_legal,
        message=verdict.message,
    )
