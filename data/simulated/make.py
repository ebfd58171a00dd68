"""Writes the simulated records that the examples of actions and dams read. Needs NumPy and SciPy."""

from pathlib import Path

import numpy as np
from scipy import signal, stats

HERE = Path(__file__).parent
YEAR = 365.25


def persistent(random, count, memory):
    """A standard normal series whose successive values have the correlation `memory`."""
    noise = random.standard_normal(count + 500) * np.sqrt(1 - memory**2)
    return signal.lfilter([1], [1, -memory], noise)[500:]


def write(name, header, times, columns):
    rows = [f"{time}Z," + ",".join(f"{x:.2f}" for x in row) for time, *row in zip(times, *columns)]
    (HERE / name).write_text("\n".join([header, *rows]) + "\n")


def sea():
    """Waves and surge from the same storms, every six hours for 17 years, with one long gap."""
    random = np.random.default_rng(3)
    times = np.arange("2005-01-01T00:00", "2022-01-01T00:00", 360, dtype="datetime64[m]")
    winter = 1 + 0.3 * np.cos(2 * np.pi * np.arange(len(times)) / (4 * YEAR))
    storm, own = (persistent(random, len(times), 0.8) for _ in range(2))
    waves = 0.2 + 1.2 * winter * stats.weibull_min.isf(stats.norm.sf(storm), 1.4)
    surge = 0.11 * winter * stats.gumbel_r.isf(stats.norm.sf(0.7 * storm + np.sqrt(0.51) * own))
    kept = (times < np.datetime64("2013-02-10")) | (times > np.datetime64("2013-08-20"))
    write("sea.csv", "time,Hs [m],surge [m]", times[kept].astype("datetime64[s]"), [waves[kept], surge[kept]])


def dam():
    """Six years of the 18 m dam, daily. Its drains fall from 50 % to 20 % efficient during 2023."""
    random = np.random.default_rng(2)
    times = np.arange("2019-01-01", "2025-01-01", dtype="datetime64[D]")
    years = np.arange(len(times)) / YEAR
    reservoir = 13.6 + 1.6 * np.cos(2 * np.pi * (years - 0.2)) + 0.35 * persistent(random, len(times), 0.95)
    efficiency = np.interp(years, [4, 5], [0.5, 0.2])
    head = (1 - efficiency) * reservoir * (13.5 - 3) / 13.5 + 0.08 * persistent(random, len(times), 0.7)
    write("dam.csv", "time,reservoir [m],piezometer [m]", times.astype("datetime64[s]"), [reservoir, head])


sea()
dam()
