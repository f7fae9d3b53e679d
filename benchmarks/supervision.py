"""What it costs to run a search in a supervised fork, in cases a second.

Each side does the same search, in a fresh process with the modules already loaded. The two take turns, and
the processor time of the fork counts. The bare side also has the guard's notes of each call switched off.
"""

import os
import resource
import statistics
import subprocess
import sys
from unittest import mock

from submodcheck import fuzz
from submodcheck.verify.running.guard import Guard

SEARCHES = {
    "greedy": {"constraint": "cardinality", "monotone": True, "ratio": "1-1/e", "cases": 1000},
    "density-greedy": {"constraint": "knapsack", "monotone": True, "ratio": "0.3", "cases": 600},
    "random-subset": {"constraint": "none", "ratio": "1/4", "cases": 400},  # many very short calls
}
ROUNDS, TARGET = 3, 0.9
ONE_THREAD = os.environ | {"OMP_NUM_THREADS": "1"}  # idle BLAS threads spin, and a fork has none


def processor_seconds() -> float:
    used = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(each.ru_utime + each.ru_stime for each in used)


def measure(name: str, side: str) -> float:
    if side == "bare":
        mock.patch("submodcheck.supervising.forks_safely", return_value=False).start()
        mock.patch.object(
            Guard, "call", lambda self, run, seconds, **_: self._watchdog.call(run, seconds)
        ).start()
    started = processor_seconds()
    (result,) = fuzz(name, **SEARCHES[name], cache=None).results
    assert result.verdict == "passed"
    assert result.evidence is not None
    return result.evidence.tried / (processor_seconds() - started)


def main() -> int:
    shares = []
    print(f"{'search':16}{'bare':>8}{'supervised':>12}{'share':>8}")
    for name in SEARCHES:
        rates: dict[str, list[float]] = {"bare": [], "supervised": []}
        for side in [*rates] * ROUNDS:
            rates[side].append(
                float(subprocess.check_output([sys.executable, __file__, name, side], env=ONE_THREAD))
            )
        bare, supervised = map(statistics.median, rates.values())
        shares.append(supervised / bare)
        print(f"{name:16}{bare:8.0f}{supervised:12.0f}{shares[-1]:8.2f}", flush=True)
    return int(min(shares) < TARGET)


if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit(main())
    print(measure(*sys.argv[1:]))
