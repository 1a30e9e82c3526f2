"""MIQPs against Bonmin's B-OA, and whole scenarios against one CVXOPT solve, one core each."""
import functools
import time
from typing import Any

import cvxopt
import numpy as np

from common import BUILD, PROGRAM, SCRATCH, output_of, report, seconds

PROBLEMS, SCENARIOS = 48, 10000


@functools.cache
def against_bonmin() -> Any:
    """For each MIQP: our seconds and cost, then Bonmin's."""
    lines = output_of(BUILD / "bonmin", PROBLEMS).splitlines()
    return np.array([line.split()[1:] for line in lines if line.startswith("result")], float)


def cvxopt_seconds() -> float:
    random, times = np.random.default_rng(1), []
    for _ in range(60):
        root, rows = random.normal(size=(100, 100)), random.normal(size=(500, 100))
        data = (root.T @ root + np.eye(100), random.normal(size=100), rows, random.uniform(0.1, 1, 500))
        matrices = [cvxopt.matrix(array) for array in data]
        start = time.perf_counter()
        status = cvxopt.solvers.qp(*matrices, options={"show_progress": False})["status"]
        times.append(time.perf_counter() - start if status == "optimal" else np.nan)
    return float(np.median(times))


def main() -> None:
    ours, our_cost, theirs, their_cost = against_bonmin().T
    report(f"Bonmin B-OA, mean of {len(ours)} MIQPs", 1e3 * theirs.mean(), "ms")
    report("laneforge, from a cold start", 1e3 * ours.mean(), "ms")
    report("ratio of the means", theirs.mean() / ours.mean(), "x", least=500)
    report("median of the ratios", float(np.median(theirs / ours)), "x", least=500)
    solved = np.isfinite(their_cost)
    report("MIQPs that Bonmin solved", solved.sum(), "", least=40)
    report("our worst cost above Bonmin's", 1e6 * (max(our_cost[solved] / their_cost[solved]) - 1), "ppm", most=10)
    peer = cvxopt_seconds()
    each = seconds(PROGRAM, "miqp", "generate", "--count", SCENARIOS, "--threads", 1, "-o", SCRATCH) / SCENARIOS
    report("CVXOPT, one dense QP of 100 variables and 500 rows", 1e3 * peer, "ms")
    report("miqp generate, one whole default scenario", 1e3 * each, "ms")
    report("scenarios per CVXOPT solve", peer / each, "", least=1.7)
    times = np.array(output_of(BUILD / "timings", "scenarios").split(), float)
    report("median scenario", 1e3 * float(np.median(times)), "ms")
    report("99th percentile", 1e3 * float(np.quantile(times, 0.99)), "ms")
