"""Times wharfinger on long simulated quays, beside a bare polars read and a pandas and SciPy script.

    pip install numpy scipy pandas polars
    cargo build --release
    python benches/quay.py target/release/wharfinger

It needs Linux or macOS, and about 8 GB of disk; `--quick` leaves out the two large cases.
"""

import argparse
import json
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

NINETEEN_YEARS = 6940
ROWS_A_DAY = 288


def polars_read(folder):
    """The logger's rows into memory, times left as text. Python's start and imports are not timed."""
    import polars as pl

    files = sorted(folder.glob("exports/rods_*.dat"))
    started, used = time.perf_counter(), time.process_time()
    schema = {f"c{n}": pl.Float64 if n else pl.String for n in range(len(header(files[0])))}
    rows = pl.concat([pl.read_csv(path, skip_rows=4, has_header=False, schema=schema) for path in files])
    return {"rows": rows.height, "seconds": time.perf_counter() - started, "cpu": time.process_time() - used}


def header(path):
    with open(path) as file:
        return [file.readline(), file.readline()][1].strip().replace('"', "").split(",")


def script(folder):
    """The quay method as an engineer would write it: vectorised, and fitting only the ebbs it needs.

    It stops at the `fitted` probability: no posterior, no search for damage, no store, no report.
    """
    import numpy as np
    import pandas as pd
    from scipy import linalg, optimize, signal, stats

    quay = tomllib.loads((folder / "quay.toml").read_text())
    si = {"m": 1, "mm": 1e-3, "kN": 1e3, "MN": 1e6, "MN/m": 1e6, "MN.m2": 1e6}
    value = lambda text: float(text.split()[0]) * si[text.split()[1]]
    gauges, wells = quay["sensors"]["rod_forces"], quay["sensors"]["piezometers"]

    def read(pattern, column, layout, **options):
        table = pd.concat(pd.read_csv(path, **options) for path in sorted(folder.glob(pattern)))
        table.index = pd.to_datetime(table.pop(column), format=layout)
        return table[~table.index.duplicated(keep="last")].sort_index()

    def screened(column):
        x = column.to_numpy()
        bend = np.abs(x[1:-1] - (x[:-2] + x[2:]) / 2)
        spike = np.r_[False, bend > 5 * np.nanquantile(bend[::50], 0.9), False]
        run = np.cumsum(np.r_[True, x[1:] != x[:-1]])
        return np.where(spike | (np.bincount(run)[run] > 36), np.nan, x)

    logger = read("exports/rods_*.dat", "TIMESTAMP", "%Y-%m-%d %H:%M:%S", skiprows=[0, 2, 3],
                  usecols=["TIMESTAMP", *gauges, *wells], na_values=["NAN", -7999])
    tide = read("exports/tide_*.txt", "date", "%d/%m/%Y %H:%M:%S", sep=";", comment="#",
                names=["date", "level", "source"])
    seconds = lambda index: (index - pd.Timestamp(0)).total_seconds().to_numpy()
    logged, gauged_at, sea = seconds(logger.index) - 3600, seconds(tide.index), tide.level.to_numpy()
    readings = {name: screened(logger[name]) for name in logger}

    # Ebbs, with each turn refined by a parabola.
    def turns(sign):
        i = signal.find_peaks(sign * sea, distance=8 * 3600 / (gauged_at[1] - gauged_at[0]))[0]
        shift = (sea[i - 1] - sea[i + 1]) / (2 * (sea[i - 1] - 2 * sea[i] + sea[i + 1]))
        return gauged_at[i] + shift * (gauged_at[1] - gauged_at[0]), sea[i] - (sea[i - 1] - sea[i + 1]) * shift / 4

    (high, top), (low, bottom) = turns(1), turns(-1)
    high, top = high[high < low[-1]], top[high < low[-1]]
    following = np.searchsorted(low, high)
    low, fall = low[following], top - bottom[following]
    large = 100 * fall / (2 * value(quay["tides"]["unit_height"])) >= quay["tides"]["min_coefficient"]
    high, low, fall = high[large], low[large], fall[large]
    change = lambda names: np.array([np.interp(low, logged, readings[n]) - np.interp(high, logged, readings[n]) for n in names]).T
    gain, fill = 1e3 * change(gauges), -change(wells).mean(axis=1)
    whole = ~np.isnan(gain.sum(axis=1) + fill)
    baseline = whole & (high < pd.Timestamp(quay["baseline"]["until"]).timestamp())
    window = whole & (high > logged[-1] - 365 * 86400)

    # The Timoshenko deck on its springs, in banded form.
    deck, rods, crane = quay["deck"], quay["rods"], quay["load"][0]
    at = value(rods["first"]) + value(rods["spacing"]) * np.arange(rods["count"])
    nodes = np.unique(np.round(np.r_[0, at, value(crane["at"]), value(deck["length"])], 6))
    dof = lambda x: 2 * np.searchsorted(nodes, np.round(x, 6))
    ei, gas, band = value(deck["bending_stiffness"]), value(deck["shear_stiffness"]), np.zeros((4, 2 * len(nodes)))
    for n, l in enumerate(np.diff(nodes)):
        phi = 12 * ei / (gas * l * l)
        element = ei / (l**3 * (1 + phi)) * np.array([
            [12, 6 * l, -12, 6 * l], [0, (4 + phi) * l * l, -6 * l, (2 - phi) * l * l],
            [0, 0, 12, -6 * l], [0, 0, 0, (4 + phi) * l * l]])
        for i, j in zip(*np.triu_indices(4)):
            band[3 + i - j, 2 * n + j] += element[i, j]
    loads = np.zeros((band.shape[1], 2))
    loads[dof(at), 0], loads[dof(value(crane["at"])), 1] = 1, 1
    nominal, piles, anchors = value(rods["nominal_stiffness"]), value(quay["piles"]["row_stiffness"]), dof(at)
    instrumented = anchors[np.array(list(gauges.values())) - 1]

    def moves(k):
        stiffness = band.copy()
        stiffness[3, anchors] += max(k, 0) + piles
        return linalg.solveh_banded(stiffness, loads, check_finite=False)

    share = lambda k: k * moves(k)[instrumented, 0]
    simplex = lambda cost, start: optimize.minimize(cost, start, method="Nelder-Mead").x

    # Tidal load on the baseline, stiffness ebb by ebb, thrust, and the chaos by maximum likelihood.
    unit = share(nominal)
    factor = gain[baseline].mean(axis=0) / unit
    gain /= factor / factor.mean()
    causes = np.c_[np.ones_like(fall), fall, fill]
    load = causes @ np.linalg.lstsq(causes[baseline], gain[baseline] @ unit / (unit @ unit), rcond=None)[0]
    ratio = lambda ebb: simplex(lambda r: np.sum((gain[ebb] / load[ebb] - share(r[0] * nominal)) ** 2), [1.0])[0]
    k = np.array([ratio(ebb) for ebb in np.flatnonzero(window)])
    lasting = 1e3 * np.array([np.nanmean(readings[name][logged > logged[-1] - 365 * 86400]) for name in gauges])
    thrust = 1e5 * simplex(lambda f: np.sum((lasting / 1e5 - f[0] * share(k.mean() * nominal)) ** 2), [1.0])[0]
    germ = np.linspace(-8, 8, 801)
    hermite = np.polynomial.hermite_e

    def misfit(c):
        slope = hermite.hermeval(germ, hermite.hermeder(c))
        if slope.min() < 0.1 * k.std():
            return np.inf
        xi = np.interp(k, hermite.hermeval(germ, c), germ)
        return np.sum(xi**2 / 2 + np.log(np.interp(xi, germ, slope)))

    chaos = [simplex(misfit, [k.mean(), k.std(), 0, 0][: order + 1]) for order in (1, 2, 3)][-1]
    scale = value(crane["force"]["sd"]) * np.sqrt(6) / np.pi
    wind = stats.gumbel_r(value(crane["force"]["mean"]) - np.euler_gamma * scale, scale)

    def critical_wind(r):
        u = moves(r * nominal)[::2]
        room = value(quay["assessment"]["displacement_limit"]) - (thrust + load[baseline].max()) * u[:, 0]
        return np.min((room / u[:, 1])[u[:, 1] > 0])

    passing = wind.sf([critical_wind(r) for r in hermite.hermeval(germ, chaos)])
    pf = np.trapezoid(passing * stats.norm.pdf(germ), germ)
    return {"ebbs": len(k), "mean_mn_m": k.mean() * nominal / 1e6, "thrust_kn": thrust / 1e3, "pf": pf}


def measure(command):
    """One process: its wall seconds, processor seconds, peak resident MiB, and the JSON it printed."""
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, status
        if status:
            sys.exit(f"failed: {command}")
        output.seek(0)
        printed, peak = json.load(output), usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return printed.get("seconds", seconds), printed.get("cpu", usage.ru_utime + usage.ru_stime), peak, printed


class Case:
    def __init__(self, program, folder, days, *options):
        self.program, self.folder = program, folder
        command = [program, "simulate", folder, "--start", "2000-01-01", "--days", days, "--step", "5min",
                   "--tide-step", "1h", "--dirt", *options]
        subprocess.run([str(word) for word in command], check=True, stdout=subprocess.DEVNULL)
        self.last = sorted(folder.glob("exports/rods_*.dat"))[-1]

    def join_files(self):
        """One logger file in place of one a quarter."""
        first, *rest = sorted(self.folder.glob("exports/rods_*.dat"))
        with open(first, "ab") as whole:
            for path in rest:
                whole.write(path.read_bytes().split(b"\n", 4)[4])
                path.unlink()
        self.last = first

    def peer(self, name):
        return measure([sys.executable, __file__, "--peer", name, self.folder])

    def warm(self):
        return measure([self.program, "run", self.folder / "quay.toml", "--json", "--out", self.folder / "out"])

    def cold(self):
        shutil.rmtree(self.folder / "out", ignore_errors=True)
        os.sync()
        return self.warm()

    def next_night(self):
        """A run on a store that lacks the last day of forces and of tide."""
        tails = {}
        for path, rows in [(self.last, ROWS_A_DAY), (sorted(self.folder.glob("exports/tide_*"))[-1], 24)]:
            with open(path, "r+b") as file:
                file.seek(max(0, path.stat().st_size - 2**20))
                tails[path] = b"".join(file.readlines()[-rows:])
                file.truncate(path.stat().st_size - len(tails[path]))
        self.cold()
        for path, tail in tails.items():
            with open(path, "ab") as file:
                file.write(tail)
        os.sync()
        return self.warm()


def report(name, runs):
    seconds, cpu, peak, _ = zip(*runs)
    middle = statistics.median(seconds)
    print(f"| {name} | {middle:.2f} | {min(seconds):.2f} to {max(seconds):.2f} | {statistics.median(cpu):.2f} | {max(peak):.0f} |", flush=True)
    return middle


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("path", type=Path, help="the release binary")
    parser.add_argument("--repeat", type=int, default=5)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--peer", choices=["polars", "script"], help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.peer:
        return print(json.dumps({"polars": polars_read, "script": script}[arguments.peer](arguments.path)))

    from importlib.metadata import version

    print(platform.platform(), f"{os.cpu_count()} cores,", *(f"{name} {version(name)}" for name in ["polars", "pandas", "scipy"]))
    program, times = arguments.path.resolve(), range(arguments.repeat)
    with tempfile.TemporaryDirectory() as scratch:
        case = Case(program, Path(scratch, "base"), NINETEEN_YEARS)
        size = sum(path.stat().st_size for path in case.folder.glob("exports/rods_*"))
        # Interleaved, so that a busy spell of the machine falls on all alike.
        rounds = [(case.peer("polars"), case.peer("script"), case.cold(), case.next_night()) for _ in times]
        print(f"{rounds[0][0][3]['rows']} rows, {size / 1e6:.0f} MB\n\n| Run | Median, s | Range, s | Processor, s | Peak MiB |\n|---|---|---|---|---|")
        names = ["Bare polars read", "pandas and SciPy script", "wharfinger, cold", "wharfinger, next night"]
        bare, peer, cold, night = [report(name, runs) for name, runs in zip(names, zip(*rounds))]
        _, (*_, theirs), (*_, ours), (*_, nightly) = rounds[0]
        assert ours["reliability"] == nightly["reliability"], "a warm run differs from a cold one"
        assert abs(theirs["mean_mn_m"] / ours["stiffness"]["mean_mn_m"] - 1) < 0.03, "the script disagrees"
        case.join_files()
        report("One logger file, cold", [case.cold() for _ in times])
        report("One logger file, next night", [case.next_night() for _ in times])
        large = [("Ten times the rods", NINETEEN_YEARS, "--rods", 380), ("Ten times the rods and the gauges", NINETEEN_YEARS, "--rods", 380, "--gauges", 120),
                 ("Ten times the record", 10 * NINETEEN_YEARS)]
        for name, *options in [] if arguments.quick else large:
            shutil.rmtree(case.folder)
            case = Case(program, case.folder, *options)
            report(f"{name}, cold", [case.cold() for _ in times[:3]])
    print(f"\nCold: {cold / bare:.1f} times the polars read, {peer / cold:.1f} times faster than the script.")
    print(f"Next night: {peer / night:.0f} times faster than the script.")
    print("Script:", theirs)
    print("wharfinger:", ours["tides"]["window"], ours["stiffness"]["mean_mn_m"], ours["thrust"], ours["reliability"]["fitted"])


if __name__ == "__main__":
    main()
