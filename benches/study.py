"""How often the quay's findings and range of Pf are right, on simulated quays in service.

    python3 benches/study.py target/release/wharfinger [QUAYS] [--first-seed N] [--jobs N]

Each quay has every effect of `simulate --service`, an hourly logger with dirt, two years of
baseline, and one of three true laws. The true Pf comes from true_pf.py, not from the product.
Needs Python 3.11 and NumPy. The same arguments give the same figures, whatever --jobs is.
"""

import argparse
import json
import os
import random
import subprocess
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from math import inf, log10
from pathlib import Path
from statistics import NormalDist, median
from typing import Any

import numpy as np
from true_pf import check, true_pf

Json = dict[str, Any]

LAWS = ("cubic", "lognormal", "normal")
START = date(2021, 1, 1)
BASELINE_END = START + timedelta(730)
# Days after the baseline on which the healthy year is assessed.
LOOKS = (91, 182, 273, 365)
# Damage starts this many days after the baseline at most, so that it meets most seasons.
LATEST_ONSET = 300
# The rods that `simulate` gauges by default.
GAUGED = (1, 4, 8, 11, 14, 18, 21, 25, 28, 31, 35, 38)


@dataclass(frozen=True)
class Outcome:
    """One quay's part in each row of the table, by the row's title."""

    law: str
    counts: dict[str, bool]
    widths: dict[str, float]
    pfs: dict[str, float]


def call(binary: Path, folder: Path, *arguments: str) -> bytes:
    ran = subprocess.run([binary, *arguments], cwd=folder, capture_output=True, check=False)
    if ran.returncode != 0:
        raise RuntimeError(f"{' '.join(arguments)}:\n{ran.stderr.decode(errors='replace')}")
    return ran.stdout


@contextmanager
def simulated(binary: Path, seed: int, law: str, event: str, end: date) -> Iterator[Path]:
    """A folder that holds the quay's record up to `end`."""
    options = (
        f"--service --dirt --step 1h --seed {seed} --law {law} --event {event} --start {START} "
        f"--days {(end - START).days} --baseline-days {(BASELINE_END - START).days}"
    )
    with tempfile.TemporaryDirectory() as folder:
        try:
            call(binary, Path(folder), "simulate", ".", *options.split())
            yield Path(folder)
        except Exception as error:
            error.add_note(f"on the quay of: simulate {options}")
            raise


def assess(binary: Path, folder: Path, day: date) -> Json:
    result: Json = json.loads(call(binary, folder, "run", "quay.toml", "--json", f"--as-of={day}"))
    return result


def alerts(result: Json) -> list[Json]:
    return [finding for finding in result["findings"] if finding["severity"] == "alert"]


def blames_a_sensor(result: Json) -> bool:
    return any(
        finding["code"].startswith("sensor_") and finding["severity"] != "info"
        for finding in result["findings"]
    )


def names_softened(finding: Json, rod: int) -> bool:
    if finding["code"] == "stretch_softened":
        first, last = finding["rods"]
        return bool(first <= rod <= last)
    return bool(finding["code"] == "rod_softened" and finding["rod"] == rod)


def beta(pf: float) -> float:
    return -NormalDist().inv_cdf(pf) if pf < 1 else -inf


def study(binary: Path, seed: int) -> Outcome:
    """Three records of one quay, and seven assessments."""
    draw = random.Random(seed)
    law = LAWS[seed % len(LAWS)]
    onset, rod = BASELINE_END + timedelta(draw.randrange(LATEST_ONSET)), draw.choice(GAUGED)

    def damaged(size: str) -> Json:
        end = onset + timedelta(60)
        with simulated(binary, seed, law, f"rods,{onset},{size}", end) as folder:
            return assess(binary, folder, end)

    # A healthy year, then another with softer rods.
    looks = [BASELINE_END + timedelta(days) for days in LOOKS]
    year_after = looks[-1] + timedelta(365)
    with simulated(binary, seed, law, f"rods,{looks[-1]},size=0.75", year_after) as folder:
        healthy = [assess(binary, folder, day) for day in looks]
        softer = assess(binary, folder, year_after)["reliability"]
        truth = true_pf(folder, looks[-1])
    sound = healthy[-1]["reliability"]
    low, high = sound["range"]
    all_rods, one_rod = damaged("size=0.85"), damaged(f"size=0.75,rod={rod}")

    counts = {
        "False alert in a healthy year": any(alerts(result) for result in healthy),
        "Sound gauge blamed in a healthy year": any(map(blames_a_sensor, healthy)),
        "Healthy year undetermined": any(result["verdict"] == "undetermined" for result in healthy),
        "15 % loss on all rods found at 60 days": any(
            finding["code"] == "stiffness_drop" for finding in alerts(all_rods)
        ),
        "25 % loss on one gauged rod found at 60 days": any(
            names_softened(finding, rod) for finding in alerts(one_rod)
        ),
        "`pass` on either damaged quay": "pass" in (all_rods["verdict"], one_rod["verdict"]),
        "`updated` higher for the 25 % softer year": (
            softer["updated"]["pf"] > sound["updated"]["pf"]
        ),
        "True Pf above the range": truth > high,
        "True Pf below the range": truth < low,
    }
    widths = {
        "Median width of the range, decades of Pf": log10(high / low),
        "Median width of the range, β": beta(low) - beta(high),
    }
    pfs = {"true": truth} | {f"`{name}`": sound[name]["pf"] for name in ("updated", "cautious")}
    return Outcome(law, counts, widths, pfs)


def spread(pfs: list[float]) -> str:
    low, high = np.percentile(np.log10(pfs), [5, 95])
    return f"{low:.1f} to {high:.1f}"


def table(quays: list[Outcome]) -> str:
    by_law = {law: [quay for quay in quays if quay.law == law] for law in LAWS}
    columns = {law: group for law, group in by_law.items() if group} | {"all": quays}
    groups = columns.values()
    rows = [["True law", *columns], ["---"] * (len(columns) + 1)]
    for name in quays[0].counts:
        rows.append([name, *(f"{sum(q.counts[name] for q in g)}/{len(g)}" for g in groups)])
    for name in quays[0].widths:
        rows.append([name, *(f"{median(q.widths[name] for q in g):.1f}" for g in groups)])
    for name in quays[0].pfs:
        spreads = (spread([q.pfs[name] for q in g]) for g in groups)
        rows.append([f"log₁₀ Pf, {name}, 5 % to 95 %", *spreads])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("binary", type=Path)
    parser.add_argument("quays", type=int, nargs="?", default=150, help="default: 150")
    parser.add_argument("--first-seed", type=int, default=1, help="default: 1")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, help="default: all cores")
    arguments = parser.parse_args()
    if not arguments.binary.is_file():
        parser.error(f"{arguments.binary} is not a file")
    if min(arguments.quays, arguments.jobs) < 1 or arguments.first_seed < 0:
        parser.error("quays and --jobs must be 1 or more, and --first-seed 0 or more")
    check()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.quays)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        print(table(list(pool.map(partial(study, arguments.binary.resolve()), seeds))))


if __name__ == "__main__":
    main()
