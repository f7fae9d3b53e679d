"""Tabulating a cut at n = 24, against copying the finished table. Exits with 1 if a target is missed.

Both sides allocate a fresh array of the same size in every round, so both pay for its page faults.
"""

import random
import statistics
import sys
import time
import tracemalloc
from collections.abc import Callable
from itertools import combinations

from submodcheck.reference import Cut

N, ROUNDS, TARGET = 24, 15, 3


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    kept = work()  # freeing the array is not timed
    elapsed = time.perf_counter() - start
    del kept
    return elapsed


def main() -> int:
    rng = random.Random(0)
    cut = Cut(N, [(u, v, rng.randint(1, 100)) for u, v in combinations(range(N), 2)])

    tracemalloc.start()  # NumPy reports its arrays to tracemalloc
    table = cut.table().numerators
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    for mask in rng.sample(range(1 << N), 100):
        if table[mask] != cut(e for e in range(N) if mask >> e & 1):
            sys.exit(f"the table is wrong at mask {mask}")

    rounds = [(seconds(cut.table), seconds(table.copy)) for _ in range(ROUNDS)]
    tabulating, copying = map(statistics.median, zip(*rounds, strict=True))
    time_ratio, memory_ratio = tabulating / copying, peak / table.nbytes
    print(
        f"A weighted complete graph on {N} nodes; medians of {ROUNDS} alternating rounds; targets {TARGET}x"
    )
    print(
        f"time:   {time_ratio:.2f}x  (tabulating {tabulating * 1e3:.0f} ms, copying {copying * 1e3:.0f} ms)"
    )
    print(f"memory: {memory_ratio:.2f}x  (peak {peak / 2**20:.0f} MiB, table {table.nbytes / 2**20:.0f} MiB)")
    return int(max(time_ratio, memory_ratio) > TARGET)


if __name__ == "__main__":
    sys.exit(main())
