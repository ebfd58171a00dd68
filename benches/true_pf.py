"""The true annual Pf of a simulated quay, from its truth files and none of the product's code.

The deck is a Timoshenko beam with free ends, on pile rows and tension-only rods. For each common
factor on the rods' stiffness there is one crane force that takes a node to the displacement limit.
Pf is the Gumbel probability of exceeding that force, integrated over the law of the factor.

Units: m and kN. Run this file to check it against an independent program's figures.
"""

import csv
import json
import math
import tomllib
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from numpy.polynomial.hermite_e import hermeval
from numpy.typing import NDArray

Array = NDArray[np.float64]

TO_M_AND_KN = {"m": 1.0, "mm": 1e-3, "kN": 1.0, "MN": 1e3, "MN/m": 1e3, "MN.m2": 1e3}
# The simulator's `cubic` law: a Hermite chaos of mean 0 and variance 1.
CUBIC = [0.0, 0.9867, 0.0998, 0.0333]
# The standard normal variable behind the stiffness. What lies beyond it weighs under 1e-23.
GERM = np.linspace(-10.0, 10.0, 801)
# The critical force is solved at this many factors, and interpolated between them.
FACTORS = 120


@dataclass(frozen=True)
class Quay:
    """A deck with a pile row at each rod, and a crane whose annual maximum is Gumbel."""

    length: float
    bending_stiffness: float
    shear_stiffness: float
    rods_at: Array
    pile_stiffness: float
    crane_at: float
    crane_mean: float
    crane_sd: float
    limit: float


def beam(quay: Quay, nodes: Array) -> Array:
    """The deck's stiffness at its nodes, with the rotations condensed out."""
    full = np.zeros((2 * len(nodes), 2 * len(nodes)))
    for element, span in enumerate(np.diff(nodes)):
        # The free end of a cantilever: its displacement and rotation under a force and a moment.
        flexibility = np.array([[span**3 / 3, span**2 / 2], [span**2 / 2, span]])
        flexibility /= quay.bending_stiffness
        flexibility[0, 0] += span / quay.shear_stiffness
        # That end's movement, less what it would be if the element were rigid.
        strain = np.array([[-1.0, -span, 1.0, 0.0], [0.0, -1.0, 0.0, 1.0]])
        block = slice(2 * element, 2 * element + 4)
        full[block, block] += strain.T @ np.linalg.solve(flexibility, strain)
    coupling = full[::2, 1::2]
    condensed: Array = full[::2, ::2] - coupling @ np.linalg.solve(full[1::2, 1::2], coupling.T)
    return condensed


def critical_forces(quay: Quay, rods: Array, loads: Array) -> Array:
    """The crane force that reaches the limit, for each row of rod stiffnesses.

    It is 0 where the loads on the anchorages reach the limit alone.
    """
    nodes = np.unique(np.r_[0.0, quay.rods_at, quay.crane_at, quay.length].round(6))
    at_rods = np.searchsorted(nodes, quay.rods_at.round(6))
    unanchored = beam(quay, nodes)
    unanchored[at_rods, at_rods] += quay.pile_stiffness
    cases = np.zeros((len(rods), len(nodes), 2))
    cases[:, at_rods, 0] = loads
    cases[:, np.searchsorted(nodes, round(quay.crane_at, 6)), 1] = 1.0
    taut = np.ones(rods.shape, dtype=bool)
    for _ in quay.rods_at:
        stiffness = np.tile(unanchored, (len(rods), 1, 1))
        stiffness[:, at_rods, at_rods] += rods * taut
        lasting, per_kn = np.moveaxis(np.linalg.solve(stiffness, cases), 2, 0)
        room = np.full(lasting.shape, np.inf)
        np.divide(quay.limit - lasting, per_kn, out=room, where=per_kn > 0)
        forces: Array = np.where(lasting.max(axis=1) < quay.limit, room.min(axis=1), 0.0)
        stretched = (lasting + forces[:, None] * per_kn)[:, at_rods] > 0
        if np.array_equal(stretched, taut):
            return forces
        taut = stretched
    raise ArithmeticError("the set of taut rods did not settle")


def annual_pf(quay: Quay, rods: Array, loads: Array, scatter: Array, seasons: Array) -> float:
    """For rods of stiffness `rods` × scatter × season.

    `scatter` is given at each point of GERM, and the `seasons` are equally likely.
    """
    factors = np.outer(seasons, scatter.clip(min=0.0))
    # Closer together near zero, where the failures are.
    grid = factors.max() * np.linspace(0.0, 1.0, FACTORS) ** 2
    forces = np.interp(factors, grid, critical_forces(quay, np.outer(grid, rods), loads))
    scale = quay.crane_sd * math.sqrt(6) / math.pi
    mode = quay.crane_mean - np.euler_gamma * scale
    exceeded = -np.expm1(-np.exp((mode - forces) / scale))
    return float(np.average(exceeded.mean(axis=0), weights=np.exp(-0.5 * GERM**2)))


def scatter_of(law: str, cov: float) -> Array:
    """The factor on the stiffness, of mean 1, at each point of GERM."""
    log_sd = math.sqrt(math.log1p(cov**2))
    laws: dict[str, Array] = {
        "cubic": 1 + cov * np.asarray(hermeval(GERM, CUBIC), dtype=np.float64),
        "lognormal": np.exp(log_sd * GERM - log_sd**2 / 2),
        "normal": 1 + cov * GERM,
    }
    return laws[law]


def quantity(written: str) -> float:
    value, unit = written.split()
    return float(value) * TO_M_AND_KN[unit]


def true_pf(folder: Path, day: date) -> float:
    """Of the quay that `simulate --service` wrote in `folder`, as it stands at the start of `day`.

    The loads are that day's thrust and cargo, with the baseline's largest tidal load. The seasons
    are those of the year before. Events on the piles, and a tidal load that grew, are not counted.
    """
    keys = tomllib.loads((folder / "quay.toml").read_text(encoding="utf-8"))
    truth = json.loads((folder / "truth.json").read_text(encoding="utf-8"))
    [crane] = keys["load"]
    numbers = np.arange(keys["rods"]["count"])
    quay = Quay(
        length=quantity(keys["deck"]["length"]),
        bending_stiffness=quantity(keys["deck"]["bending_stiffness"]),
        shear_stiffness=quantity(keys["deck"]["shear_stiffness"]),
        rods_at=quantity(keys["rods"]["first"]) + quantity(keys["rods"]["spacing"]) * numbers,
        pile_stiffness=1e3 * truth["pile_row_stiffness_mn_m"],
        crane_at=quantity(crane["at"]),
        crane_mean=quantity(crane["force"]["mean"]),
        crane_sd=quantity(crane["force"]["sd"]),
        limit=quantity(keys["assessment"]["displacement_limit"]),
    )
    with (folder / "true_tides.csv").open(encoding="utf-8") as table:
        tides = list(csv.DictReader(table))

    def between(first: date, end: date) -> list[dict[str, str]]:
        return [tide for tide in tides if str(first) <= tide["high_water"] < str(end)]

    baseline = between(date.min, keys["baseline"]["until"])
    year = between(day - timedelta(365), day)
    tidal = max(float(tide["tidal_load_kn"]) for tide in baseline)
    lasting = np.array([float(year[-1][f"rod_{n + 1}_lasting_load_kn"]) for n in numbers])
    factors = np.array([float(year[-1][f"rod_{n + 1}_factor"]) for n in numbers])
    stiffness = truth["stiffness"]
    return annual_pf(
        quay,
        rods=1e3 * stiffness["mean_mn_m"] * factors,
        loads=lasting + tidal * np.array(truth["service"]["tidal_profile"]),
        scatter=scatter_of(stiffness["law"], stiffness["cov"]),
        seasons=np.array([float(tide["season_factor"]) for tide in year]),
    )


def check() -> list[float]:
    """Pf in the two cases that an independent program solved. Raises if either is 3 % off."""
    rods_at = 1.2 + 4.8 * np.arange(38, dtype=np.float64)
    quay = Quay(180.0, 4e10, 1.5e8, rods_at, 62.9e3, 150.0, 900.0, 320.0, 0.01)
    scatter = np.asarray(hermeval(GERM, [61.9, 8.9, 0.9, 0.3]), dtype=np.float64) / 61.9
    found = []
    for share, expected in [(1.0, 5.44e-9), (0.75, 8.54e-9)]:
        pf = annual_pf(quay, np.full(38, share * 61.9e3), np.full(38, 502.0), scatter, np.ones(1))
        if not math.isclose(pf, expected, rel_tol=0.03):
            raise ArithmeticError(f"Pf is {pf:.3g} where the reference is {expected:.3g}")
        found.append(pf)
    return found


if __name__ == "__main__":
    print(*(f"{pf:.3g}" for pf in check()))
