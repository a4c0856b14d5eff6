"""The released states of `auto` and `portfolio`, which had each its own record of a chain."""

import math
from typing import Any

from memopt.core.climb import Climb
from memopt.core.encodings import Real
from memopt.core.persistence.names import migration
from memopt.core.population import Population
from memopt.schemes.auto.evolution import Evolution
from memopt.schemes.auto.state import SEARCHES, AutoChain, AutoState, Usage
from memopt.schemes.common.chain import Chain
from memopt.schemes.portfolio import PortfolioState
from memopt.schemes.race import RaceState

migration("Entrant")(Chain)


@migration("Chain")
def _chain(
    climb: Climb, box: Real, slot: str, is_polish: bool, first: float, spent: int
) -> AutoChain:
    return AutoChain(climb, first, spent, box=box, key=slot, is_polish=is_polish)


@migration("Ledger")
def _ledger(
    debts: list[float], losses: list[int], leader: int, fruitless: float, gaining: int | None
) -> dict[str, Any]:
    """As fields of `AutoState`. What each search had spent and gained was not kept."""
    return {
        "usage": dict(zip(SEARCHES, map(Usage, debts, losses), strict=True)),
        "leader": SEARCHES[leader],
        "fruitless": fruitless,
        "gaining": None if gaining is None else SEARCHES[gaining],
    }


@migration("AutoState")
def _auto(
    population: Population,
    restarts: int,
    multiple: int,
    ledger: dict[str, Any],
    chains: dict[int, AutoChain],
    starts: list[int],
    evolution: Evolution | None,
    race: RaceState | None,
    polished: float,
    closings: int,
) -> AutoState:
    state = AutoState(population, evolution=evolution, race=race, **ledger)
    state.restarts, state.multiple = restarts, multiple
    state.polished, state.closings = polished, closings
    state.chains = {SEARCHES[number]: chain for number, chain in chains.items()}
    for name, count in zip(SEARCHES, starts, strict=True):
        state.usage[name].starts = count
    return state


@migration("PortfolioState")
def _portfolio(
    population: Population,
    restarts: int,
    multiple: int,
    climbs: list[Climb],
    spent: list[int],
    turn: int,
    turn_spent: int,
    polished: float,
    is_closing: bool,
) -> PortfolioState:
    chain = Chain(climbs[turn], math.inf, turn_spent)  # It never asks for a chain's first value.
    state = PortfolioState(population, climbs, spent, chain, turn, polished, is_closing)
    state.restarts, state.multiple = restarts, multiple
    return state
