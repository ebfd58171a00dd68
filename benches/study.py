"""How often the quay's findings and intervals are right, on simulated quays with known truth.

    python3 benches/study.py target/release/wharfinger [QUAYS]

Each quay has two years of baseline, an hourly logger with dirt, and one of three true laws.
Needs only the standard library. The same arguments give the same figures.
"""

import json
import math
import random
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from os import cpu_count
from pathlib import Path

BINARY = str(Path(sys.argv[1]).resolve())
START, BASELINE = date(2021, 1, 1), 730
MEAN, COV = 61.9, 0.147
CUBIC = [MEAN] + [MEAN * COV * term for term in (0.9867, 0.0998, 0.0333)]
TRUE_LAWS = {
    "cubic": f'{{ law = "chaos", coefficients = {json.dumps([f"{c} MN/m" for c in CUBIC])} }}',
    "lognormal": f'{{ law = "lognormal", mean = "{MEAN} MN/m", cov = {COV} }}',
    "normal": f'{{ law = "normal", mean = "{MEAN} MN/m", cov = {COV} }}',
}
GAUGED = [1, 4, 8, 11, 14, 18, 21, 25, 28, 31, 35, 38]


def day(number):
    return str(START + timedelta(number))


def assess(seed, law, events, days):
    """The results as of each of `days`. The prior is the true law, so it gives the true Pf."""
    with tempfile.TemporaryDirectory() as folder:

        def run(*arguments):
            return subprocess.run([BINARY, *arguments], cwd=folder, check=True, capture_output=True).stdout

        options = f"--start {START} --days {days[-1]} --baseline-days {BASELINE} --step 1h --dirt"
        events = [f"--event={event}" for event in events]
        run("simulate", ".", *options.split(), f"--seed={seed}", f"--law={law}", *events)
        pipeline = Path(folder, "quay.toml")
        pipeline.write_text(re.sub(r"(?m)^stiffness = .*", f"stiffness = {TRUE_LAWS[law]}", pipeline.read_text()))
        return [json.loads(run("run", "quay.toml", "--json", "--as-of", day(number))) for number in days]


def damage(result):
    return {(f["code"], f.get("rod")) for f in result["findings"] if f["severity"] == "alert"}


def quay(seed):
    draw = random.Random(seed)
    law = list(TRUE_LAWS)[seed % 3]
    onset, rod = BASELINE + draw.randrange(300), draw.choice(GAUGED)
    # A healthy year, looked at four times, then another year with softer rods.
    looks = [BASELINE + days for days in (91, 182, 273, 365, 730)]
    *healthy, softer = assess(seed, law, [f"rods,{day(BASELINE + 365)},size=0.75"], looks)
    [all_rods] = assess(seed, law, [f"rods,{day(onset)},size=0.85"], [onset + 60])
    [one_rod] = assess(seed, law, [f"rods,{day(onset)},size=0.75,rod={rod}"], [onset + 60])
    sound, weak = healthy[-1]["reliability"], softer["reliability"]
    truth = sound["prior"]["pf"]
    row = {
        "False damage finding in a healthy year": any(map(damage, healthy)),
        "15 % loss on all rods found at 60 days": ("stiffness_drop", None) in damage(all_rods),
        "25 % loss on one rod found at 60 days": ("rod_softened", rod) in damage(one_rod),
        "Healthy year undetermined": healthy[-1]["verdict"] == "undetermined",
    }
    for name in ("updated", "cautious", "fitted"):
        row[f"`{name}` higher for the 25 % softer year"] = weak[name]["pf"] > sound[name]["pf"]
    for name in ("updated", "cautious"):
        low, high = sound[name]["interval"]
        row[f"`{name}` interval holds the true Pf"] = low <= truth <= high
        row[f"True Pf above the `{name}` interval"] = truth > high
    return law, row, {name: math.log10(sound[name]["pf"]) for name in ("prior", "updated", "cautious", "fitted")}


def main():
    count = int(sys.argv[2]) if len(sys.argv) > 2 else 150
    with ThreadPoolExecutor(cpu_count()) as pool:
        quays = list(pool.map(quay, range(1, count + 1)))
    groups = {law: [q for q in quays if q[0] == law] for law in TRUE_LAWS} | {"all": quays}
    print("| True law | " + " | ".join(groups) + " |\n|" + "---|" * (len(groups) + 1))
    for name in quays[0][1]:
        cells = [f"{sum(q[1][name] for q in group)}/{len(group)}" for group in groups.values()]
        print(f"| {name} | " + " | ".join(cells) + " |")
    for name in quays[0][2]:
        ordered = [sorted(q[2][name] for q in groups[law]) for law in TRUE_LAWS]
        cells = [f"{logs[len(logs) // 20]:.1f} to {logs[-1 - len(logs) // 20]:.1f}" for logs in ordered]
        label = "true" if name == "prior" else f"`{name}`"
        print(f"| log₁₀ Pf, {label}, 5 % to 95 % | " + " | ".join(cells) + " | |")


if __name__ == "__main__":
    main()
