"""The memory that ``solve`` takes for a graph with ten times the edges. Exits with 1 if a target is missed.

The nodes grow tenfold too, so anything dense would grow a hundredfold. The peak is tracemalloc's, from
reading the edge list to the last answer. The MILP solver is left out: tracemalloc cannot see its memory.
"""

import random
import sys
import tempfile
import tracemalloc
from pathlib import Path

import submodcheck

EDGES, DEGREE, K, TARGET = 10_000, 10, 50, 13
OBJECTIVES = ("directed-cut", "coverage", "facility-location")


def write_graph(path: Path, edges: int) -> Path:
    rng, nodes = random.Random(0), edges // DEGREE
    arcs = ((u, v) for u in range(nodes) for v in rng.sample(range(nodes), DEGREE))
    path.write_text("".join(f"n{u} n{v}\n" for u, v in arcs), encoding="utf-8")
    return path


def peak(path: Path, objective: str) -> int:
    tracemalloc.start()  # NumPy reports its arrays to tracemalloc
    run = submodcheck.solve(path, directed=True, objective=objective, k=K, algorithm="greedy", seconds=0)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    if run.exit_status or not run.results[0].value:
        sys.exit(f"solve found nothing for {objective}")
    return most


def main() -> int:
    print(
        f"Random graphs of out-degree {DEGREE}, k = {K}; {EDGES:,} and {10 * EDGES:,} arcs; target {TARGET}x"
    )
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        warm_up, small, large = (
            write_graph(Path(folder, f"{edges}.txt"), edges) for edges in (1000, EDGES, 10 * EDGES)
        )
        for objective in OBJECTIVES:
            peak(warm_up, objective)  # imports are not counted
            less, more = peak(small, objective), peak(large, objective)
            ratios.append(more / less)
            print(f"{objective}: {ratios[-1]:.1f}x  ({less / 2**20:.1f} MiB, {more / 2**20:.1f} MiB)")
    return int(max(ratios) > TARGET)


if __name__ == "__main__":
    sys.exit(main())
