"""Greedy on facility location over many rows of features: ``solve`` beside submodlib's lazy greedy.

Each run has a process of its own and one thread. The time is CPU time from the features to the answer, so it
includes building the similarities, and for ``solve`` its upper bound on the optimum. It leaves out imports.
The memory is the process's peak. submodlib builds its kernel in C++, which is its leaner and faster way.

The arguments are numbers of rows. Exits with 1 if ``solve`` needs more of either, or if the values differ.
"""

import importlib.util
import json
import math
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

SIZES, FEATURES, K = (5_000, 10_000, 20_000), 20, 100
METRICS = {"cosine": "cosine", "rbf": "euclidean"}
"""submodlib's name for each similarity. Only its cosine is the same function as ours."""


def ours(similarity: str) -> Callable[[Any], float]:
    from submodcheck import solve

    return lambda rows: float(solve(rows, k=K, similarity=similarity, algorithm="greedy").results[0].value)


def theirs(similarity: str) -> Callable[[Any], float]:
    from submodlib import FacilityLocationFunction

    def run(rows: Any) -> float:
        f = FacilityLocationFunction(
            len(rows), "dense", data=rows, metric=METRICS[similarity], create_dense_cpp_kernel_in_python=False
        )
        return sum(gain for _, gain in f.maximize(K, "LazyGreedy", show_progress=False))

    return run


def measure(side: str, similarity: str, n: str) -> None:
    run = {"ours": ours, "theirs": theirs}[side](similarity)
    rows = np.random.default_rng(0).random((int(n), FEATURES))
    start = time.process_time()
    value = run(rows)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)
    print(json.dumps([time.process_time() - start, peak, value]))


def in_a_process(side: str, similarity: str, n: int) -> list[float]:
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    command = [sys.executable, __file__, "--measure", side, similarity, str(n)]
    done = subprocess.run(command, env=os.environ | threads, stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def main(sizes: list[int]) -> int:
    if importlib.util.find_spec("submodlib") is None:
        print('Skipped: this benchmark needs submodlib. Install it with: pip install ".[submodlib]"')
        return 0
    print(f"{FEATURES} features, k = {K}; solve over submodlib; target at most 1")
    ratios = []
    for n in sizes:
        for similarity in METRICS:
            seconds, peak, value = in_a_process("ours", similarity, n)
            their_seconds, their_peak, their_value = in_a_process("theirs", similarity, n)
            if similarity == "cosine" and not math.isclose(value, their_value, rel_tol=1e-4):
                sys.exit(f"at {n:,} rows greedy's set is worth {value}, and submodlib's {their_value}")
            ratios += [seconds / their_seconds, peak / their_peak]
            print(
                f"{n:6,} {similarity:6}  time {ratios[-2]:.2f} ({seconds:.1f} s, {their_seconds:.1f} s)  "
                f"memory {ratios[-1]:.2f} ({peak:,.0f} MiB, {their_peak:,.0f} MiB)"
            )
    return int(max(ratios) > 1)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure(*sys.argv[2:])
    else:
        sys.exit(main([*map(int, sys.argv[1:] or SIZES)]))
