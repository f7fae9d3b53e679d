"""Plain Hypothesis against the full search, on true and false claims. Exits with 1 if the target is missed.

The target: every false claim refuted, no true one, and a median under 2 s over the false claims. It applies
to the full search, or to plain Hypothesis if that runs alone. Seconds include shrinking, and a false claim
that survives counts with all the time it took. A crash of the search misses the target.
"""

import argparse
import statistics
import sys
import time
import traceback
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from power.claims import CLAIMS, Claim
from submodcheck.verify.fuzzing.attack import attack
from submodcheck.verify.fuzzing.searches.base import SEARCHES
from submodcheck.verify.model.specification import Specification

COLUMNS = {"hypothesis": ("Hypothesis",), "full": SEARCHES}
TARGET_SECONDS = 2


@dataclass(frozen=True)
class Outcome:
    claim: Claim
    column: str
    verdict: str
    seconds: float
    fault: str | None = None
    worst_ratio: float | None = None

    @property
    def wrong(self) -> bool:
        return self.verdict == "crashed" or (self.verdict == "refuted") == self.claim.holds

    def cells(self) -> list[str]:
        return [
            self.verdict if self.fault in (None, "ratio") else f"{self.verdict} ({self.fault})",
            f"{self.seconds:.1f}",
            "" if self.worst_ratio is None else f"{self.worst_ratio:.4f}",
        ]


def measure(claim: Claim, column: str, seconds: float, seed: int) -> Outcome:
    start = time.perf_counter()
    try:
        result = attack(
            claim.algorithm,
            Specification(claim.guarantee),
            other=claim.other,
            seconds=seconds,
            seed=seed,
            searches=COLUMNS[column],
        )
    except Exception:
        traceback.print_exc()
        return Outcome(claim, column, "crashed", time.perf_counter() - start)
    if result.evidence and result.evidence.interrupted:
        raise KeyboardInterrupt
    worst = None if result.worst_ratio is None else float(result.worst_ratio)
    return Outcome(claim, column, result.verdict, time.perf_counter() - start, result.fault, worst)


def measure_all(tasks: Sequence[tuple[Claim, str, float, int]], jobs: int) -> Iterator[Outcome]:
    """The outcomes, in the order in which they end."""
    if jobs == 1:
        yield from (measure(*task) for task in tasks)
        return
    pool = ProcessPoolExecutor(jobs)
    try:
        yield from (done.result() for done in as_completed([pool.submit(measure, *task) for task in tasks]))
    finally:
        pool.shutdown(cancel_futures=True)


def table(claims: Sequence[Claim], columns: Sequence[str], outcomes: Sequence[Outcome]) -> str:
    cells = {(outcome.claim, outcome.column): outcome.cells() for outcome in outcomes}
    head = ["claim", "is", *(title for column in columns for title in (column, "seconds", "worst ratio"))]
    rows = [
        [f"`{claim.name}`", str(claim.holds).lower(), *(c for name in columns for c in cells[claim, name])]
        for claim in sorted(claims, key=lambda claim: claim.holds)
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in [head, ["---"] * len(head), *rows])


def median_seconds(outcomes: Sequence[Outcome]) -> float | None:
    times = [outcome.seconds for outcome in outcomes if not outcome.claim.holds]
    return statistics.median(times) if times else None


def summary(outcomes: Sequence[Outcome]) -> str:
    parts = []
    for holds in (False, True):
        verdicts = [outcome.verdict for outcome in outcomes if outcome.claim.holds == holds]
        parts.append(f"{verdicts.count('refuted')} of {len(verdicts)} {str(holds).lower()} claims refuted")
    if (median := median_seconds(outcomes)) is not None:
        parts.append(f"median {median:.2f} s over the false claims")
    return ", ".join(parts)


def meets_target(outcomes: Sequence[Outcome]) -> bool:
    return not any(outcome.wrong for outcome in outcomes) and (median_seconds(outcomes) or 0) < TARGET_SECONDS


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20, help="the budget of each search")
    parser.add_argument("--only", default="", metavar="TEXT", help="the claims whose name contains this")
    parser.add_argument("--column", choices=[*COLUMNS, "both"], default="both")
    parser.add_argument("--jobs", type=int, default=1, help="processes to run at once")
    parser.add_argument("--seed", type=int, default=0)
    truth = parser.add_mutually_exclusive_group()
    truth.add_argument("--false-only", dest="holds", action="store_const", const=False)
    truth.add_argument("--true-only", dest="holds", action="store_const", const=True)
    options = parser.parse_args(arguments)
    if not options.seconds > 0 or options.jobs < 1 or options.seed < 0:
        parser.error("--seconds and --jobs must be positive, and --seed must not be negative")
    claims = [
        claim for claim in CLAIMS if options.only in claim.name and options.holds in (None, claim.holds)
    ]
    if not claims:
        parser.error(f"no selected claim has {options.only!r} in its name")

    columns = list(COLUMNS) if options.column == "both" else [options.column]
    tasks = [(claim, column, options.seconds, options.seed) for claim in claims for column in columns]
    outcomes = []
    for outcome in measure_all(tasks, options.jobs):
        outcomes.append(outcome)
        verdict, seconds, worst = outcome.cells()
        print(
            f"{'MISS' if outcome.wrong else 'ok':4} {outcome.column:10} {outcome.claim.holds!s:5} "
            f"{verdict:12} {seconds:>5} s {worst:6} {outcome.claim.name}",
            flush=True,
        )

    print(f"\n{table(claims, columns, outcomes)}\n")
    by_column = {column: [outcome for outcome in outcomes if outcome.column == column] for column in columns}
    for column, found in by_column.items():
        print(f"{column}: {summary(found)}")
    met = meets_target(by_column[columns[-1]])
    print(f"Target {'met' if met else 'missed'} ({options.seconds:g} s a claim, seed {options.seed}).")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
