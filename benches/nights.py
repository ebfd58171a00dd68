"""Times a run of nights on a simulated quay, for one build or for several side by side.

    python benches/nights.py target/release/wharfinger [another build ...] --days 6940

Each build keeps its own store. Every night the exports grow by a day and the builds run in turn, so
that a busy spell of the machine falls on all alike. The first build simulates the quay.
"""

import argparse
import statistics
import tempfile
from pathlib import Path

from quay import NINETEEN_YEARS, ROWS_A_DAY, Case, measure

Figures = tuple[float, float, float]


def hold_back(path: Path, rows: int, nights: int) -> list[bytes]:
    """Cuts the last `nights` of so many `rows` off a file, and gives them in order."""
    lines = path.read_bytes().splitlines(keepends=True)
    first = len(lines) - rows * nights
    if first < rows:
        raise SystemExit(f"{path.name} holds fewer than {nights + 1} days: change --days or --nights")
    path.write_bytes(b"".join(lines[:first]))
    return [b"".join(lines[at : at + rows]) for at in range(first, len(lines), rows)]


def run(program: Path, folder: Path, store: int) -> Figures:
    out = folder / f"out-{store}"
    seconds, cpu, peak, _ = measure([program, "run", folder / "quay.toml", "--json", "--out", out])
    return seconds, cpu, peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("programs", type=Path, nargs="+", help="release binaries")
    parser.add_argument("--days", type=int, default=NINETEEN_YEARS)
    parser.add_argument("--nights", type=int, default=30)
    arguments = parser.parse_args()
    builds = list(enumerate(program.resolve() for program in arguments.programs))
    runs: list[list[Figures]] = [[] for _ in builds]
    with tempfile.TemporaryDirectory() as scratch:
        case = Case(builds[0][1], Path(scratch, "quay"), arguments.days)
        growing = [(case.last, ROWS_A_DAY), (max(case.folder.glob("exports/tide_*")), 24)]
        tails = {path: hold_back(path, rows, arguments.nights) for path, rows in growing}
        for store, program in builds:
            run(program, case.folder, store)
        for night in range(arguments.nights):
            for path, days in tails.items():
                with open(path, "ab") as file:
                    file.write(days[night])
            for store, program in builds[::-1] if night % 2 else builds:
                runs[store].append(run(program, case.folder, store))
    print("| Build | Median, s | Processor, s | Peak MiB | Over the first, night by night |\n|---|---|---|---|---|")
    for (_, program), own in zip(builds, runs):
        seconds, cpu, peak = zip(*own)
        ratio = statistics.median(mine[0] / first[0] for mine, first in zip(own, runs[0]))
        middle = f"{statistics.median(seconds):.3f} | {statistics.median(cpu):.3f}"
        print(f"| {program} | {middle} | {max(peak):.0f} | {ratio:.2f} |")


if __name__ == "__main__":
    main()
