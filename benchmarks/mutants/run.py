"""Fails unless default `verify` kills each mutant of the paper's algorithms, but those in survivors.toml.

Outcomes are kept in build/mutants.json, and hold for as long as the code that a claim runs is unchanged.
"""

import argparse
import functools
import gc
import hashlib
import json
import re
import sys
import tomllib
import warnings
from collections import Counter, defaultdict
from pathlib import Path

from hypothesis.errors import HypothesisWarning

from submodcheck.reports.files import write_text
from submodcheck.verify.paper.registry import select
from submodcheck.verify.running.drawing import search

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
sys.path.insert(0, str(HERE.parent))

from mutants.trials import survey, trial  # noqa: E402

ALGORITHMS = (
    "theorem1 algorithm1 enumeration fractional_local_search algorithm2 continuous_greedy fmv_y theorem4"
)
SUBJECTS = {
    **{f"submodcheck.reference.algorithms.{name}": None for name in ALGORITHMS.split()},
    "submodcheck.reference.rounding.pipage": None,
    "submodcheck.reference.rounding.swap": None,
    "submodcheck.reference.randomness": "binomial",
}
"""Each module that is mutated, and its one function if not all of it is."""

NAMES = {module.rpartition(".")[2]: module for module in SUBJECTS}
KILLS = ("refuted", "crash", "time-out", "undecided")
EXACT_ROUNDING = ("rounding.independent", "rounding.marginals", "rounding.correlation")
CACHE = ROOT / "build" / "mutants.json"


def digest(*texts):
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:16]


@functools.cache
def file_digest(name):
    return digest((ROOT / name).read_text(encoding="utf-8")) if (ROOT / name).exists() else ""


def fingerprint(files):
    """These files, and the claims' shared support, whose strategies are built on import."""
    shared = (str(path.relative_to(ROOT)) for path in ROOT.glob("verify/paper/claims/support/*.py"))
    return digest(*map(file_digest, sorted({*files, *shared})))


def surveyed(claim, known):
    """The claim's survey on the real code, which it must pass."""
    if known and known["fingerprint"] == fingerprint(known["files"]):
        return known
    found = survey(claim, {sys.modules[module].__file__: module for module in SUBJECTS})
    if found["outcome"] != "passed":
        sys.exit(f"{claim.name} does not pass on the real code")
    paths = [Path(name).resolve() for name in found["files"] if name.endswith(".py")]
    files = [str(path.relative_to(ROOT)) for path in paths if path.is_relative_to(ROOT)]
    return found | {"files": files, "fingerprint": fingerprint(files)}


class Trials:
    """Tries the claims that reach a mutant: first those that have killed most like it, for their cost."""

    def __init__(self, cache):
        self.surveys, self.outcomes = cache["surveys"], cache["outcomes"]
        self.limits = {name: 1 + 3 * each["slowest"] for name, each in self.surveys.items()}
        self.kills = Counter()

    def outcome(self, mutant, claims):
        """How one of the claims kills the mutant, or "passed"."""
        past = self.outcomes.setdefault(mutant.name, {})
        stamps = {
            claim.name: digest(mutant.source, self.surveys[claim.name]["fingerprint"])
            for claim in claims
            if any(line in mutant.lines for line in self.surveys[claim.name]["lines"][mutant.module])
        }
        known = {name: found for name, (found, stamp) in past.items() if stamps.get(name) == stamp}
        due = [claim for claim in claims if claim.name in stamps.keys() - known.keys()]
        places = [(mutant.module, *mutant.scope, mutant.lines), (mutant.module, *mutant.scope), mutant.module]

        def promise(claim):
            killed_it = past.get(claim.name, ["passed"])[0] != "passed"
            kills = sum(self.kills[place, claim.name] / 10**far for far, place in enumerate(places))
            return killed_it, (kills + 1 / 100) / self.surveys[claim.name]["seconds"]

        if due and set(known.values()) <= {"passed"}:
            tried = trial(mutant, sorted(due, key=promise, reverse=True), self.limits)
            past |= {name: [found, stamps[name]] for name, found in tried.items()}
            known |= tried
        for name, found in known.items():
            if found != "passed":
                self.kills.update((place, name) for place in places if found == "refuted")
                return found
        return "passed"


def discrepancies(outcomes, listed):
    """Survivors that the list lacks, and entries of the list that are no survivors."""
    survivors = [name for name, found in outcomes.items() if found == "passed"]
    return [
        *(f"survived, and is not accounted for: {name}" for name in survivors if name not in listed),
        *(f"is listed, but {outcomes.get(name, 'gone')}: {name}" for name in listed if name not in survivors),
    ]


def main():
    from mutants.mutating import mutants_of

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--module", action="append", choices=NAMES, help="mutate only these")
    parser.add_argument("--claim", action="append", default=[], help="only these claims, as for verify")
    parser.add_argument("--thorough", action="store_true", help="try every claim on the listed mutants too")
    options = parser.parse_args()
    groups = tomllib.loads((HERE / "survivors.toml").read_text(encoding="utf-8"))["survivors"]
    listed = {name: group["kind"] for group in groups for name in group["mutants"]}
    chosen = options.module or NAMES
    listed = {name: kind for name, kind in listed.items() if re.match(r"\w+", name)[0] in chosen}
    mutants = [each for name in chosen for each in mutants_of(NAMES[name], SUBJECTS[NAMES[name]])]

    # As in verify, claims that share a check run once.
    claims = list({claim.check: claim for claim in reversed(select(options.claim))}.values())
    stating_steps = [
        claim for claim in claims if claim.name.endswith("steps") or claim.name in EXACT_ROUNDING
    ]
    for claim in stating_steps:  # Hypothesis builds strategies as it draws: once, and not in every child
        search(claim.cases, lambda case: False, count=claim.count, seed=0)
    warnings.simplefilter("ignore", HypothesisWarning)  # about mutants that crash while a case is drawn
    gc.freeze()

    cache = json.loads(CACHE.read_text()) if CACHE.exists() else {"surveys": {}, "outcomes": {}}
    outcomes, rows = {}, defaultdict(Counter)
    try:
        for claim in claims:
            cache["surveys"][claim.name] = surveyed(claim, cache["surveys"].get(claim.name))
        trials = Trials(cache)
        for mutant in mutants:
            tried = stating_steps if mutant.name in listed and not options.thorough else claims
            found = outcomes[mutant.name] = "not run" if mutant.not_run else trials.outcome(mutant, tried)
            rows[mutant.module.rpartition(".")[2]][found] += 1
            print(f"{len(outcomes)}/{len(mutants)} {found}: {mutant.name}", file=sys.stderr)
    finally:
        CACHE.parent.mkdir(exist_ok=True)
        write_text(CACHE, json.dumps(cache))

    columns = (*KILLS, "passed", "not run")
    print(f"| module | mutants | {' | '.join(columns)} |\n{'|---' * (len(columns) + 2)}|")
    for name, row in (*rows.items(), ("all", sum(rows.values(), Counter()))):
        print(f"| {name} | {row.total()} | {' | '.join(str(row[column]) for column in columns)} |")
    print(
        "Survivors:", dict(Counter(kind for name, kind in listed.items() if outcomes.get(name) == "passed"))
    )
    print("Not run:", dict(Counter(mutant.not_run for mutant in mutants if mutant.not_run)))
    sys.exit("\n".join(discrepancies(outcomes, listed)) or None)


if __name__ == "__main__":
    main()
