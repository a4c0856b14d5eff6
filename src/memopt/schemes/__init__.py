"""The papers' loops. Each is plain Python that calls compiled phases."""

from memopt.schemes.adaptive_de import Dade, MdePbx
from memopt.schemes.adaptive_moves import AdaptiveMoves
from memopt.schemes.all_minima import AllMinima
from memopt.schemes.archive import Archive
from memopt.schemes.auto import Auto
from memopt.schemes.auto.schedule import Schedule
from memopt.schemes.chc import Chc
from memopt.schemes.common.climbing import improve
from memopt.schemes.common.polishing import BoxCmaes
from memopt.schemes.common.seeding import random_population
from memopt.schemes.denoise import Denoise
from memopt.schemes.differential_evolution import DifferentialEvolution
from memopt.schemes.distinct import Distinct
from memopt.schemes.duet import Duet
from memopt.schemes.exhaustive import Exhaustive
from memopt.schemes.families import FamilyCompetition, GenerationGap
from memopt.schemes.generational import Generational
from memopt.schemes.hopping import Hopping
from memopt.schemes.hopping.in_auto import AutoHopping
from memopt.schemes.ls_chains import LsChains
from memopt.schemes.peaks import Peaks
from memopt.schemes.peaks.among import Among
from memopt.schemes.peaks.hops import Hops
from memopt.schemes.pna_nsga2 import PnaNsga2
from memopt.schemes.polish import Polish
from memopt.schemes.portfolio import Portfolio
from memopt.schemes.race import Race
from memopt.schemes.restarts import Restarts
from memopt.schemes.ring_swarm import RingSwarm
from memopt.schemes.rounds import InRounds
from memopt.schemes.rounds.evolution import SteadyEvolution
from memopt.schemes.scipy_de import ScipyDe
from memopt.schemes.shade import Shade
from memopt.schemes.spacing import Spacing
from memopt.schemes.steady_state import SteadyState
from memopt.schemes.success_history import SuccessHistory
from memopt.schemes.surrogate import Surrogate
from memopt.schemes.surrogate.batch import ExpectedImprovement
from memopt.schemes.surrogate.coordinates import CoordinateSearch
from memopt.schemes.surrogate.model import GaussianProcess
from memopt.schemes.surrogate.proposer import ModelSearch
from memopt.schemes.surrogate.regions import TrustRegion
from memopt.schemes.three_some import ThreeSome

__all__ = [
    "AdaptiveMoves",
    "AllMinima",
    "Among",
    "Archive",
    "Auto",
    "AutoHopping",
    "BoxCmaes",
    "Chc",
    "CoordinateSearch",
    "Dade",
    "Denoise",
    "DifferentialEvolution",
    "Distinct",
    "Duet",
    "Exhaustive",
    "ExpectedImprovement",
    "FamilyCompetition",
    "GaussianProcess",
    "GenerationGap",
    "Generational",
    "Hopping",
    "Hops",
    "InRounds",
    "LsChains",
    "MdePbx",
    "ModelSearch",
    "Peaks",
    "PnaNsga2",
    "Polish",
    "Portfolio",
    "Race",
    "Restarts",
    "RingSwarm",
    "Schedule",
    "ScipyDe",
    "Shade",
    "Spacing",
    "SteadyEvolution",
    "SteadyState",
    "SuccessHistory",
    "Surrogate",
    "ThreeSome",
    "TrustRegion",
    "improve",
    "random_population",
]
