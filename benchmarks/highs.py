"""What keeping HiGHS's scheduler apart costs a search. Exits with 1 if that is over 2% of its time.

The cost of one solve is timed on an LP with nothing to do, with and without our wrapper. It is multiplied by
the number of solves in a search, since so small a difference between two searches is lost in their noise.
"""

import sys
import time
from timeit import repeat
from unittest.mock import patch

import highspy

from submodcheck.reference.algorithms.monotone.greedy import greedy
from submodcheck.reference.lp.highs import run, set_options
from submodcheck.verify.fuzzing.attack import attack
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.results import Guarantee

TARGET, CASES, SOLVES = 0.02, 2000, 2000


def main() -> int:
    claim = Guarantee(target="greedy", constraint="cardinality", monotone=True, ratio="1-1/e")
    with patch("submodcheck.verify.lp.models.run", wraps=run) as counted:
        started = time.process_time()
        attack(greedy, Specification(claim), seconds=600, cases=CASES)
        search = time.process_time() - started
    model = highspy.Highs()
    set_options(model, output_flag=False)
    model.addVar(0, 1)
    wrapped, bare = (
        min(repeat(solve, timer=time.process_time, number=SOLVES)) / SOLVES
        for solve in (lambda: run(model), model.run)
    )
    share = (wrapped - bare) * counted.call_count / search
    print(f"{(wrapped - bare) * 1e6:.1f} µs more for each of {counted.call_count:,} solves: {share:.2%}")
    return int(share > TARGET)


if __name__ == "__main__":
    sys.exit(main())
