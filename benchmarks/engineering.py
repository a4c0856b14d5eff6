"""Made-up problems of design, control and calibration, on which `surrogate` is tuned.

Each kind takes a size and a generator for its data, and gives the function and its bounds.
"""

from collections.abc import Iterator

import numpy as np
from peers import Objective

Rng = np.random.Generator
Problem = tuple[Objective, np.ndarray]


def _box(*sides: tuple[float, float], times: int) -> np.ndarray:
    return np.tile(np.array(sides, float), (times, 1))


def truss(bays: int, rng: Rng) -> Problem:
    """A cantilever's weight, by its bars' areas, with a penalty on stress and deflection."""
    nodes = np.array([(k // 2, k % 2) for k in range(2 * bays + 2)], float)
    ends = (0, 2), (1, 3), (0, 3), (1, 2), (2, 3)
    first, second = np.array([(2 * k + a, 2 * k + b) for k in range(bays) for a, b in ends]).T
    spans, bars = nodes[second] - nodes[first], np.arange(5 * bays)
    lengths, strains = np.linalg.norm(spans, axis=1), np.zeros((5 * bays, len(nodes), 2))
    strains[bars, second], strains[bars, first] = spans, -spans
    strains = strains[:, 2:].reshape(5 * bays, -1) / lengths[:, None] ** 2
    loads = np.tile([0, -1, 0, 0], bays) * rng.uniform(0.5, 2, 4 * bays)

    def weight(areas: np.ndarray) -> float:
        shifts = np.linalg.solve(strains.T * areas * lengths @ strains, loads)
        breaches = np.append(abs(strains @ shifts) / 0.8, abs(shifts) / bays**2) - 1
        return areas @ lengths * (1 + 10 * breaches.clip(0).sum())

    return weight, _box((0.1, 8 * bays), times=5 * bays)


def coating(layers: int, rng: Rng) -> Problem:
    """The thicknesses of an optical filter that is to reflect only the long waves."""
    waves, edge = np.linspace(400, 800, 24), rng.uniform(520, 680)

    def error(thicknesses: np.ndarray) -> float:
        admittance = np.full(waves.size, 1.52 + 0j)
        for index, thickness in zip([2.35, 1.38] * layers, thicknesses, strict=False):
            turn = 1j * np.tan(2 * np.pi * index * thickness / waves)
            admittance = (admittance + index * turn) / (1 + admittance * turn / index)
        return np.mean((abs((1 - admittance) / (1 + admittance)) ** 2 - (waves > edge)) ** 2)

    return error, _box((5, 250), times=layers)


def controller(states: int, rng: Rng) -> Problem:
    """The gains of two saturating actuators. An unstable loop costs many decades more."""
    plant, inputs = rng.normal(size=(states, states)) / states**0.5, rng.normal(size=(states, 2))

    def cost(gains: np.ndarray) -> float:
        x, total, feedback = np.eye(states), 0.0, gains.reshape(2, states)
        for _ in range(20):
            u = (feedback @ x).clip(-3, 3)
            x = x + 0.3 * (plant @ x - inputs @ u)
            total += np.vdot(x, x) + 0.2 * np.vdot(u, u)
        return total

    return cost, _box((-2, 4), times=2 * states)


def wind_farm(turbines: int, rng: Rng) -> Problem:
    """Their places, for the most power in each other's wakes, under eight winds."""
    winds, shares = np.exp(2j * np.pi * (np.arange(8) + rng.random()) / 8), rng.dirichlet([2] * 8)

    def loss(x: np.ndarray) -> float:
        places = x[::2] + 1j * x[1::2]
        gaps = (places[:, None] - places) * winds[:, None, None]
        widths = 0.6 + 0.1 * abs(gaps.real)
        deficits = (gaps.real > 0) * 0.2 / widths**2 * np.exp(-((gaps.imag / widths) ** 2))
        crowding = np.sum((1 - abs(gaps[0])).clip(0)) - turbines
        return crowding - shares @ np.sum((1 - np.linalg.norm(deficits, axis=2)) ** 3, axis=1)

    return loss, _box((0, 10), (0, 7), times=turbines)


def antenna(pairs: int, rng: Rng) -> Problem:
    """The gaps and currents of a symmetric line of elements, for the least side lobe in dB."""
    sines = np.linspace(rng.uniform(0.6, 0.8) / pairs, 1, 90)

    def side_lobe(x: np.ndarray) -> float:
        field = np.cos(2 * np.pi * np.outer(sines, np.cumsum(x[::2]) - x[0] / 2)) @ x[1::2]
        return 20 * np.log10(abs(field).max() / x[1::2].sum())

    return side_lobe, _box((0.25, 1.5), (0.05, 1), times=pairs)


def kinetics(species: int, rng: Rng) -> Problem:
    """The logarithms of a chain's forward and backward rates, from noisy concentrations."""
    times = np.geomspace(0.05, 20, 12)

    def amounts(logs: np.ndarray) -> np.ndarray:
        rates = np.diag(10 ** logs[::2], -1) + np.diag(10 ** logs[1::2], 1)
        values, vectors = np.linalg.eig(rates - np.diag(rates.sum(axis=0)))
        return (np.exp(np.outer(times, values)) * np.linalg.inv(vectors)[:, 0] @ vectors.T).real

    readings = amounts(rng.uniform(-1, 1, 2 * species - 2) + np.tile([0.4, -0.4], species - 1))
    readings += rng.normal(0, 0.01, readings.shape)
    return lambda x: np.sum((amounts(x) - readings) ** 2), _box((-3, 2), times=2 * species - 2)


def pumps(count: int, rng: Rng) -> Problem:
    """Flows that must meet a demand. Each pump has ripples, and a band in which it resonates."""
    most, price, ripple, band = rng.uniform([20, 1, 5, 0.2], [300, 3, 25, 0.8], (count, 4)).T
    demand = rng.uniform(0.3, 0.75) * most.sum()

    def cost(flows: np.ndarray) -> float:
        shares = flows / most
        running = price * flows * (1 + shares**2 / 3) + 15 * abs(np.sin(ripple * shares))
        resonance = most * (0.07 - abs(shares - band)).clip(0)
        return running.sum() + 30 * resonance.sum() + 50 * abs(flows.sum() - demand)

    return cost, np.column_stack([0.1 * most, most])


def arm(joints: int, rng: Rng) -> Problem:
    """The angles at which a planar arm reaches a point, between round obstacles."""
    goal = 0.7 * np.exp(1j * rng.uniform(1, 2.5))
    obstacles = rng.uniform(0.25, 0.8, 8) * np.exp(2j * np.pi * rng.random(8))

    def cost(angles: np.ndarray) -> float:
        ends = np.cumsum(np.exp(1j * np.cumsum(angles))) / joints
        overlap = (0.15 - abs(ends[:, None] - obstacles)).clip(0).sum()
        return abs(ends[-1] - goal) + 10 * overlap + 0.02 * angles @ angles

    return cost, _box((-1.5, 2.5), times=joints)


def reservoir(months: int, rng: Rng) -> Problem:
    """Releases for the most income. Many are best at a bound, and the lake must not run dry."""
    inflows, prices = rng.gamma(2, 2, months), rng.lognormal(0, 0.5, months)

    def loss(releases: np.ndarray) -> float:
        levels = 15 + np.cumsum(inflows - releases)
        breach = (3 - levels).clip(0).sum() + (levels - 30).clip(0).sum() + max(0, 15 - levels[-1])
        return 5 * breach - prices * releases @ np.sqrt(levels.clip(0, 30) / 15)

    return loss, _box((0, 10), times=months)


def spectrum(peaks: int, rng: Rng) -> Problem:
    """Each peak's place, width and height. Far from the right place, the misfit is flat."""
    grid, bounds = np.linspace(0, 10, 80)[:, None], _box((0, 10), (0.1, 2), (0, 5), times=peaks)

    def curve(x: np.ndarray) -> np.ndarray:
        return 1 / (1 + ((grid - x[::3]) / x[1::3]) ** 2) @ x[2::3]

    readings = curve(rng.uniform(*_box((0.5, 9.5), (0.15, 0.6), (1, 4), times=peaks).T))
    return lambda x: np.sum((curve(x) - readings) ** 2), bounds


def pipes(count: int, rng: Rng) -> Problem:
    """A tree of water pipes in stock sizes, so the cost has steps. Each tap needs a pressure."""
    feeds = np.eye(count)  # Whether the row's tap draws through the column's pipe.
    for pipe in range(1, count):
        feeds[pipe] += feeds[rng.integers(max(0, pipe - 3), pipe)]
    lengths, flows = rng.uniform(1, 5, count), rng.uniform(0.5, 2, count) @ feeds

    def cost(x: np.ndarray) -> float:
        sizes = np.floor(x) / 2
        drops = feeds @ (lengths * flows**1.85 / sizes**4.87)
        return lengths @ sizes**1.5 + 100 * (drops - 3).clip(0).sum()

    return cost, _box((2, 12), times=count)


def rotor(masses: int, rng: Rng) -> Problem:
    """The springs and dampers of a chain of masses, for the least response at a few speeds."""
    inertia, speeds = np.diag(rng.uniform(0.5, 2, masses)), rng.uniform(0.3, 3, (6, 1, 1))
    links = np.eye(masses) - np.eye(masses, k=-1)

    def response(x: np.ndarray) -> float:
        stiffness = links.T * (x[::2] + 1j * speeds * x[1::2]) @ links - speeds**2 * inertia
        return abs(np.linalg.inv(stiffness)[:, -1]).max(axis=1).sum() + 3 * x[1::2].sum()

    return response, _box((0.2, 8), (0.001, 0.3), times=masses)


SIZES = {
    truss: (2, 4),
    coating: (7, 16),
    controller: (3, 6),
    wind_farm: (5, 10),
    antenna: (4, 9),
    kinetics: (3, 7),
    pumps: (6, 16),
    arm: (5, 14),
    reservoir: (8, 24),
    spectrum: (2, 5),
    pipes: (7, 15),
    rotor: (3, 7),
}


def made_up() -> Iterator[tuple[str, Objective, np.ndarray]]:
    for kind, sizes in SIZES.items():
        for size in sizes:
            yield f"{kind.__name__} {size}", *kind(size, np.random.default_rng(size))
