"""What follows a search: its least estimate is drawn again, and its counterexample is shrunk."""

import math
from dataclasses import replace

from submodcheck.verify.judging.findings import Findings
from submodcheck.verify.judging.judge import Judge
from submodcheck.verify.judging.meter import Meter
from submodcheck.verify.model.domain import Domain
from submodcheck.verify.model.problem import Size
from submodcheck.verify.spaces.shrinker import Shrinker


def settle_estimates(findings: Findings, judge: Judge, meter: Meter) -> None:
    """The least of many estimates is too low. Draw again until the least is a fresh one."""
    settled = set[Size]()
    with judge.stopping(meter.is_spent):
        while (least := findings.tightest) and least.is_estimated and not least.broken:
            if least.instance.problem.size in settled or meter.is_spent():
                return
            settled.add(least.instance.problem.size)
            again = judge.examine_closely(replace(least.instance, seed=least.instance.seed + 1), 1000)
            meter.examined(again)
            if again.ratio is not None and not again.broken:
                findings.worst[least.instance.problem.size] = again


def shrink(findings: Findings, judge: Judge, domain: Domain, meter: Meter) -> None:
    found, runner = findings.counterexample, judge.runner
    if found is None or found.broken is None:
        return
    shrinker, hang = Shrinker(found, judge, domain, meter), found.broken.fault == "hang"
    with runner.limited_to(0.05 + 20 * runner.slowest if hang else math.inf):
        shrinker.run()
    if shrinker.best is not found:
        # A hang was shrunk under a shorter limit, and has yet to outlast the stated one.
        small = judge.examine(shrinker.best.instance) if hang else judge.confirmed(shrinker.best)
        if small.broken:
            findings.keep(small)
            findings.counterexample = small
