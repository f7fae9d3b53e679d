"""The exact facility-location optimum at n = 16, against looping submodlib's ``evaluate`` over all subsets.

Exits with 1 if the answers differ or the target is missed. Our time includes building the function from the
matrix. The loop's time includes neither building submodlib's function nor listing the subsets.
"""

import importlib.util
import math
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from submodcheck.reference import Cardinality, FacilityLocation
from submodcheck.verify import optimum

N, K, ROUNDS, TARGET = 16, 5, 15, 50


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    answer = work()
    return time.perf_counter() - start, answer


def matrices() -> dict[str, Any]:
    points = np.random.default_rng(0).random((N, 4))
    similarity = np.exp(-np.square(points[:, None] - points).sum(axis=2))
    return {
        "float64": similarity,
        "float32": similarity.astype(np.float32).astype(np.float64),
        "integers": np.rint(100 * similarity).astype(np.int64),
    }


def compare(name: str, similarity: Any, subsets: list[set[int]]) -> float:
    from submodlib import FacilityLocationFunction

    theirs = FacilityLocationFunction(n=N, mode="dense", sijs=similarity.astype(float), separate_rep=False)
    feasible = [mask for mask, S in enumerate(subsets) if len(S) <= K]

    def loop() -> tuple[set[int], float]:
        values = list(map(theirs.evaluate, subsets))
        best = max(feasible, key=values.__getitem__)
        return subsets[best], values[best]

    def ours() -> tuple[set[int], float]:
        best = optimum(FacilityLocation(similarity), Cardinality(N, K))
        return set(best.elements), float(best.value)

    rounds = []
    for _ in range(ROUNDS):
        (fast, (elements, value)), (slow, (their_elements, their_value)) = timed(ours), timed(loop)
        if elements != their_elements or not math.isclose(value, their_value, rel_tol=1e-6):
            sys.exit(f"{name}: {elements} is worth {value}, but the loop has {their_elements}, {their_value}")
        rounds.append((fast, slow))
    fast, slow = map(statistics.median, zip(*rounds, strict=True))
    print(f"{name:9} {slow / fast:4.0f}x  (optimum {fast * 1e3:.2f} ms, loop {slow * 1e3:.0f} ms; same set)")
    return slow / fast


def main() -> int:
    if importlib.util.find_spec("submodlib") is None:
        print('Skipped: this benchmark needs submodlib. Install it with: pip install ".[submodlib]"')
        return 0
    subsets = [{e for e in range(N) if mask >> e & 1} for mask in range(1 << N)]
    print(f"The best {K} of {N} facilities; medians of {ROUNDS} alternating rounds; target {TARGET}x")
    return int(min(compare(name, matrix, subsets) for name, matrix in matrices().items()) < TARGET)


if __name__ == "__main__":
    sys.exit(main())
