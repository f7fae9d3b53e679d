"""The prover against a plain explorer, and the prover's memory. Exits with 1 if a target is missed.

The prover's time includes making its certificate, checking it and confirming it on the untraced code. Times
are CPU seconds, of this process and any that it starts, so a second core or a busy machine changes little.
The two ratios must agree.
"""

import argparse
import gc
import json
import math
import os
import sys
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import submodcheck
from proving.baseline import Algorithm, explore
from proving.greedy import loop_greedy, max_greedy
from submodcheck.reference import Cardinality, ExactCardinality, theorem1
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.proving.prove import prove
from submodcheck.verify.results import Guarantee, Proof, Result

T = TypeVar("T")
TARGET = 10
PATIENCE = 3600


class Problem(NamedTuple):
    title: str
    algorithm: Algorithm
    constraint: Cardinality | ExactCardinality
    monotone: bool
    target: int | None = None

    @property
    def name(self) -> str:
        return f"{self.title}, n={self.constraint.n}, k={self.constraint.k}"


TIMED = [
    Problem("max greedy", max_greedy, Cardinality(5, 3), True),
    Problem("max greedy", max_greedy, Cardinality(6, 3), True, TARGET),
    Problem("Theorem 1", theorem1, ExactCardinality(5, 2), False, TARGET),
    Problem("loop greedy", loop_greedy, Cardinality(6, 3), True),
]
WEIGHED = [Problem("memory of loop greedy", loop_greedy, Cardinality(6, k), True) for k in (2, 3, 4)]


def proved(problem: Problem) -> Proof:
    (result,) = submodcheck.prove(
        problem.algorithm, constraint=problem.constraint, monotone=problem.monotone, seconds=PATIENCE
    ).results
    return proof_of(problem, result)


def proved_here(problem: Problem) -> Proof:
    """``submodcheck.prove`` works in a child process, whose memory tracemalloc would not see."""
    n, k = problem.constraint.n, problem.constraint.k
    stated = Guarantee(target=problem.title, constraint="cardinality", monotone=problem.monotone, n=n, k=k)
    return proof_of(problem, prove(problem.algorithm, Specification(stated), seconds=PATIENCE))


def proof_of(problem: Problem, result: Result) -> Proof:
    if result.verdict != "proved" or result.proof is None:
        sys.exit(f"{problem.name}: the verdict is {result.verdict}. {result.reason}")
    return result.proof


def timed(work: Callable[[], T]) -> tuple[T, float]:
    start = sum(os.times()[:4])
    answer = work()
    return answer, max(sum(os.times()[:4]) - start, 0.01)  # the clock's step


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells: str) -> None:
    row(*cells)
    print("|" + "---|" * len(cells))


def race(problems: list[Problem]) -> list[str]:
    """Prints the times, and returns what was missed."""
    missed = []
    heading(
        "problem", "ratio", "baseline paths", "LPs", "s", "prover paths", "LPs", "s", "speed-up", "target"
    )
    for problem in problems:
        proof, fast = timed(partial(proved, problem))
        plain, slow = timed(
            partial(explore, problem.algorithm, problem.constraint, monotone=problem.monotone)
        )
        row(
            *(problem.name, proof.lower),
            *(f"{plain.paths:,}", f"{plain.programs:,}", f"{slow:.2f}"),
            *(f"{proof.paths:,}", f"{proof.programs:,}", f"{fast:.2f}"),
            *(f"{slow / fast:.1f}x", f"{problem.target}x" if problem.target else ""),
        )
        if proof.lower is None or not math.isclose(proof.lower, plain.ratio, abs_tol=1e-6):
            missed.append(f"{problem.name}: the prover gives {proof.lower}, the baseline {plain.ratio}")
        if problem.target and slow < problem.target * fast:
            missed.append(f"{problem.name}: the speed-up is under {problem.target}x")
    return missed


def weigh(problems: list[Problem]) -> None:
    """Prints the peak of Python's and NumPy's memory beside the certificate's size. HiGHS's is not seen."""
    heading("problem", "paths", "peak KiB", "certificate KiB, in memory", "as JSON", "peak less certificate")
    for problem in problems:
        proof, peak, _ = traced(partial(proved_here, problem))
        text = json.dumps(proof.certificates, separators=(",", ":"))
        _, _, held = traced(partial(json.loads, text))
        sizes = (peak, held, len(text), peak - held)
        row(problem.name, f"{proof.paths:,}", *(f"{size / 1024:,.0f}" for size in sizes))


def traced(work: Callable[[], T]) -> tuple[T, int, int]:
    """The answer, the peak in bytes, and the bytes that are still held."""
    gc.collect()
    tracemalloc.start()
    answer = work()
    held, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return answer, peak, held


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", metavar="TEXT", default="", help="only problems whose name has this text")
    text = parser.parse_args().only
    raced, weighed = ([p for p in each if text.lower() in p.name.lower()] for each in (TIMED, WEIGHED))
    if not raced and not weighed:
        parser.error(f"no name has {text!r}; they are: {'; '.join(p.name for p in TIMED + WEIGHED)}")

    warm_up = Problem("warm-up", max_greedy, Cardinality(3, 2), True)  # neither side pays for imports
    proved(warm_up)
    proved_here(warm_up)
    explore(warm_up.algorithm, warm_up.constraint, monotone=True)
    missed = race(raced) if raced else []
    if weighed:
        print()
        weigh(weighed)
    for line in missed:
        print(f"Missed. {line}", file=sys.stderr)
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
