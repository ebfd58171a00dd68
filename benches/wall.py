"""Times the example wall: one staged solve, and its prior and updated Pf.

usage: python3 benches/wall.py BINARY
"""

import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

EXAMPLE = Path(__file__).resolve().parent.parent / "pipelines" / "sheet-pile-wall.toml"
STAGES = 900
REPEATS = 3


def seconds(binary: str, text: str) -> float:
    """The median time of a cold run on this pipeline file."""
    times = []
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "wall.toml").write_text(text, encoding="utf-8")
            command = [binary, "run", f"{folder}/wall.toml", "--out", folder, "--json"]
            start = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            times.append(time.perf_counter() - start)
    return statistics.median(times)


def main(binary: str) -> None:
    text = EXAMPLE.read_text(encoding="utf-8")
    whole = seconds(binary, text[: text.index("[[scenario]]")])
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"Prior and updated Pf, and allowable surcharge: {whole:.1f} s, {peak:.0f} MiB")

    # A run starts in more time than a solve takes, so many stages of loading and unloading are timed.
    wall = text[: text.index("measured =")]
    more = [f'[[stage]]\nback = {{ surcharge = "{40 * (n % 2)} kPa" }}\n' for n in range(STAGES)]
    each = (seconds(binary, wall + "".join(more)) - seconds(binary, wall)) / STAGES
    print(f"Three stages, read, solved and written: {3e3 * each:.2f} ms")


if __name__ == "__main__":
    main(sys.argv[1])
