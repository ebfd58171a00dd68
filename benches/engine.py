"""Times the reliability engine beside NumPy and OpenTURNS, and prints Markdown tables.

    cargo build --release
    pip install numpy openturns
    python benches/engine.py [target/release/wharfinger]

Wharfinger is timed as a whole process, start and result files included. The peers are timed
within Python, after their imports. It needs a Unix, for the CPU time of child processes.
"""

import json
import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
import openturns as ot

ROOT = Path(__file__).resolve().parent.parent
BINARY = Path(sys.argv[1] if len(sys.argv) > 1 else ROOT / "target/release/wharfinger").resolve()
PROBLEMS = json.loads((ROOT / "tests/cli/engine/problems.json").read_text())
SEEDS = (1, 2, 3)
REPEATS = 5


def wharfinger(problem, method, threads=1):
    """The `reliability` of the result, the seconds elapsed and the seconds of CPU."""
    variables = json.dumps(problem["variables"]).replace(":", " =")
    text = f'format = 1\nkind = "formula"\nname = "bench"\nlimit_state = "{problem["g"]}"\n'
    text += f"correlation = {json.dumps(problem.get('correlation', []))}\nvariables = {variables}\n[method]\n{method}\n"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "bench.toml").write_text(text)
        environment = dict(os.environ, RAYON_NUM_THREADS=str(threads))
        cpu = lambda: sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        start, spent = time.perf_counter(), cpu()
        output = subprocess.check_output([BINARY, "run", "bench.toml", "--json"], cwd=folder, env=environment)
        return json.loads(output)["reliability"], time.perf_counter() - start, cpu() - spent


def numpy_draw(random, law, count):
    if law["law"] == "uniform":
        return random.uniform(law["min"], law["max"], count)
    mean, sd = law["mean"], law["sd"]
    if law["law"] == "lognormal":
        variance = np.log1p((sd / mean) ** 2)
        return np.exp(random.normal(np.log(mean) - variance / 2, np.sqrt(variance), count))
    if law["law"] == "gumbel":
        scale = sd * np.sqrt(6) / np.pi
        return mean - np.euler_gamma * scale - scale * np.log(random.standard_exponential(count))
    return random.normal(mean, sd, count)


def numpy_crude(problem, samples, block=20_000):
    """In blocks that fit the cache, with vector logarithms and exponentials: NumPy at its best."""
    random, failures = np.random.default_rng(1), 0
    g = compile(problem["g"].replace("^", "**"), "g", "eval")
    for _ in range(samples // block):
        values = {name: numpy_draw(random, law, block) for name, law in problem["variables"].items()}
        failures += np.count_nonzero(eval(g, {"sqrt": np.sqrt, "pi": np.pi}, values) < 0)
    return failures / samples


def openturns_event(problem):
    families = {
        "normal": lambda law: ot.Normal(law["mean"], law["sd"]),
        "lognormal": lambda law: ot.LogNormalMuSigma(law["mean"], law["sd"]).getDistribution(),
        "gumbel": lambda law: ot.GumbelMuSigma(law["mean"], law["sd"]).getDistribution(),
        "uniform": lambda law: ot.Uniform(law["min"], law["max"]),
    }
    names, laws = list(problem["variables"]), problem["variables"]
    marginals = [families[law["law"]](law) for law in laws.values()]
    joint = ot.JointDistribution(marginals)
    if "correlation" in problem:
        matrix = ot.CorrelationMatrix(len(names))
        for a, b, rho in problem["correlation"]:
            if laws[a]["law"] == "lognormal":
                x, y = (laws[name]["sd"] / laws[name]["mean"] for name in (a, b))
                rho = np.log1p(rho * x * y) / np.sqrt(np.log1p(x * x) * np.log1p(y * y))
            matrix[names.index(a), names.index(b)] = rho
        joint = ot.JointDistribution(marginals, ot.NormalCopula(matrix))
    g = ot.SymbolicFunction(names, [re.sub(r"\bpi\b", "pi_", problem["g"])])
    return ot.ThresholdEvent(ot.CompositeRandomVector(g, ot.RandomVector(joint)), ot.Less(), 0.0), joint


def openturns_crude(problem, samples, block=10_000):
    method = ot.ProbabilitySimulationAlgorithm(openturns_event(problem)[0], ot.MonteCarloExperiment())
    method.setBlockSize(block)
    method.setMaximumOuterSampling(samples // block)
    method.setMaximumCoefficientOfVariation(0.0)
    method.run()
    return method.getResult().getProbabilityEstimate()


def openturns_subset(problem, seed):
    ot.RandomGenerator.SetSeed(seed)
    method = ot.SubsetSampling(openturns_event(problem)[0])
    method.run()
    return method.getResult().getProbabilityEstimate()


def openturns_form(problem, _seed):
    event, joint = openturns_event(problem)
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    method = ot.FORM(solver, event)
    method.run()
    return method.getResult().getEventProbability()


def timed(function, *arguments):
    """The value, NaN if the peer gives up, and the seconds of CPU."""
    start = time.process_time()
    try:
        value = function(*arguments)
    except (RuntimeError, TypeError):
        value = np.nan
    return value, time.process_time() - start


def crude():
    print("| Million samples a second | Wharfinger | NumPy | OpenTURNS | Over NumPy | Over OpenTURNS | Two threads over one |")
    print("|---|---|---|---|---|---|---|")
    for problem in (p for p in PROBLEMS if p["name"] in ("RP8", "RP14", "RP38")):
        def rate(samples, run):
            runs = [run(samples) for _ in range(REPEATS)]
            assert all(abs(pf / problem["pf"] - 1) < 0.15 for pf, _ in runs), problem["name"]
            return samples / min(seconds for _, seconds in runs) / 1e6

        def ours(samples, threads, clock):
            result, elapsed, cpu = wharfinger(problem, f'name = "monte-carlo"\nsamples = {samples}', threads)
            return result["pf"], {"elapsed": elapsed, "cpu": cpu}[clock]

        one = rate(50_000_000, lambda n: ours(n, 1, "cpu"))
        alone, two = (rate(50_000_000, lambda n: ours(n, threads, "elapsed")) for threads in (1, 2))
        by_numpy = rate(5_000_000, lambda n: timed(numpy_crude, problem, n))
        by_openturns = rate(1_000_000, lambda n: timed(openturns_crude, problem, n))
        ratios = f"{one / by_numpy:.1f} | {one / by_openturns:.1f} | {two / alone:.2f}"
        print(f"| {problem['name']} | {one:.0f} | {by_numpy:.1f} | {by_openturns:.1f} | {ratios} |", flush=True)


def accuracy():
    def auto(problem, seed):
        result, _, cpu = wharfinger(problem, f"seed = {seed}")
        assert result["confirmed"] and not result["doubts"], (problem["name"], result)
        return result["pf"], cpu

    methods = {
        "Wharfinger, auto": auto,
        "OpenTURNS, subset sampling": lambda *case: timed(openturns_subset, *case),
        "OpenTURNS, FORM": lambda *case: timed(openturns_form, *case),
    }
    print("\n| Of twenty | Within 5 % | Within 10 % | Wrong by over 2× | No answer | Worst factor | CPU seconds |")
    print("|---|---|---|---|---|---|---|")
    for name, method in methods.items():
        runs = np.array([[method(problem, seed) for problem in PROBLEMS] for seed in SEEDS])
        ratio = runs[..., 0] / [problem["pf"] for problem in PROBLEMS]
        factor = np.maximum(ratio, 1 / np.maximum(ratio, 1e-300))
        counts = [hit.sum(axis=1) for hit in (abs(ratio - 1) <= 0.05, abs(ratio - 1) <= 0.1, factor > 2, np.isnan(ratio))]
        spans = " | ".join(f"{c.min()}" if c.min() == c.max() else f"{c.min()} to {c.max()}" for c in counts)
        print(f"| {name} | {spans} | {np.nanmax(factor):.3g} | {runs[..., 1].sum(axis=1).mean():.2f} |", flush=True)


if __name__ == "__main__":
    ot.TBB.SetThreadsNumber(1)
    ot.Log.Show(ot.Log.NONE)
    print(f"NumPy {np.__version__}, OpenTURNS {ot.__version__}\n")
    crude()
    accuracy()
