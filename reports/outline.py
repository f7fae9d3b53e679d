"""Results arranged for a reader. The page and the terminal share this order and this headline."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from submodcheck.reports.atlas.tables import Atlas, Placed
from submodcheck.reports.text import count
from submodcheck.reports.views import solution, view_of
from submodcheck.verify.results import Result, Run, cell_of

_MOST_APART = {"proved": 2, "passed": 5}
"""So many results with one heading and this verdict still get a row each."""


@dataclass
class OutlineGroup:
    """What one run has under one heading."""

    title: str
    run: int
    claims: list[Placed] = field(default_factory=list)
    steps: list[Placed] = field(default_factory=list)
    errata: list[Placed] = field(default_factory=list)
    solutions: list[Placed] = field(default_factory=list)

    @property
    def steps_holding(self) -> int:
        return sum(entry.result.exit_status == 0 for entry in self.steps)


def _counted(checks: dict[str, list[Placed]], verdict: str) -> str:
    """``"1 guarantee, 2 claims and 3 proof steps"``: those that have ``verdict``."""
    numbers = {noun: sum(e.result.verdict == verdict for e in entries) for noun, entries in checks.items()}
    text = " and ".join(count(number, noun) for noun, number in numbers.items() if number)
    return text.replace(" and ", ", ", text.count(" and ") - 1)


class Outline:
    """The results of some runs, sorted into sections, each in order of first appearance."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self.runs = runs
        self.entries: list[Placed] = []
        self.errata: list[Placed] = []
        self.strengthenings: list[Placed] = []
        self.guarantees: list[Placed] = []
        self._groups: dict[tuple[int, str], OutlineGroup] = {}
        self._slugs: Counter[str] = Counter()
        placed = [
            Placed(result, number, self._anchor(result))
            for number, run in enumerate(runs, 1)
            for result in run.results
        ]
        self.atlas = Atlas(placed)
        for each in placed:
            if each.anchor not in self.atlas.taken:
                self._add(each)
        self.groups = [group for group in self._groups.values() if group.claims or group.steps]
        self.instances = [group for group in self._groups.values() if group.solutions]
        self.failures = [entry for entry in self.entries if entry.result.exit_status == 1]
        self.inconclusive = [entry for entry in self.entries if entry.result.exit_status == 3]
        self.problems = self.failures + self.inconclusive
        titles = [title for _, title in self._groups]
        self.needs_run_numbers = len(set(titles)) < len(titles)  # two runs share a heading

    def _anchor(self, result: Result) -> str:
        slug = re.sub(r"[^A-Za-z0-9]+", "-", result.name).strip("-")[:80]
        self._slugs[slug] += 1
        return f"r-{slug}" + (f"_{self._slugs[slug]}" if self._slugs[slug] > 1 else "")

    def _add(self, entry: Placed) -> None:
        result, run = entry.result, entry.run
        is_erratum = result.role == "erratum" or result.expected
        entry = entry._replace(label=f"E{len(self.errata) + 1}" if is_erratum else "")
        self.entries.append(entry)
        if result.role == "guarantee" and not is_erratum:
            self.guarantees.append(entry)
            return
        group = self._groups.setdefault((run, result.group), OutlineGroup(result.group, run))
        if is_erratum:
            self.errata.append(entry)
            group.errata.append(entry)
        elif result.role == "strengthening":
            self.strengthenings.append(entry)
        elif view_of(result) is solution.VIEW:
            group.solutions.append(entry)
        else:
            (group.steps if result.role == "step" else group.claims).append(entry)

    @property
    def lone(self) -> Placed | None:
        """The guarantee, if there is one and nothing else. It needs no overview."""
        alone = len(self.guarantees) == len(self.entries) == 1 and self.atlas.is_beside
        return self.guarantees[0] if alone else None

    @property
    def lists_guarantees(self) -> bool:
        """Whether they need a table of their own. The atlas's failures are in its tables already."""
        return not self.lone and any(cell_of(entry.result) is None for entry in self.guarantees)

    @property
    def strengthening_rows(self) -> list[list[Placed]]:
        """A row each. Several proofs under one heading share one, as do many passes beside the paper's."""
        alike: dict[object, list[Placed]] = {}
        for entry in self.strengthenings:
            group, verdict = entry.result.group, entry.result.verdict
            shares = group and (verdict == "proved" or (verdict == "passed" and self.groups))
            alike.setdefault((entry.run, group, verdict) if shares else entry.anchor, []).append(entry)
        rows = []
        for entries in alike.values():
            folded = len(entries) > _MOST_APART.get(entries[0].result.verdict, 1)
            rows += [entries] if folded else [[entry] for entry in entries]
        return rows

    def find(self, name: str, run: int) -> Placed | None:
        """The entry called ``name``, from ``run`` if that has one."""
        named = (entry for entry in self.entries if entry.result.name == name)
        return min(named, key=lambda entry: entry.run != run, default=None)

    @property
    def headline(self) -> str:
        """One sentence that answers "what holds?"."""
        if self.lone:
            return view_of(self.lone.result).headline(self.lone.result)
        if self.problems:
            return self._bad_news()
        if not self.atlas.is_beside:
            return self.atlas.headline
        claims = [entry for group in self.groups for entry in group.claims]
        steps = [entry for group in self.groups for entry in group.steps]
        checks = {"guarantee": self.guarantees, "claim": claims, "proof step": steps}
        if not any(checks.values()):
            checks = {"claim": self.strengthenings}
        proved, passed = _counted(checks, "proved"), _counted(checks, "passed")
        if proved or passed:
            if not proved:
                sentence = f"No violation found in {passed}"
            else:
                sentence = f"Proved {proved} for the stated class and size"
                sentence += f". No violation found in the other {passed.removeprefix('1 ')}" if passed else ""
            if self.errata:
                verb = "is" if len(self.errata) == 1 else "are"
                sentence += f", once {count(len(self.errata), 'fault')} in the printed text {verb} repaired"
            return sentence + "."
        if self.errata:
            return f"The printed text has {count(len(self.errata), 'known fault')}; nothing else was found."
        return self.solutions_line or (self.atlas.headline if self.atlas else "There are no results.")

    @property
    def solutions_line(self) -> str:
        """One sentence on the solved instances, or nothing."""
        results = [entry.result for group in self.instances for entry in group.solutions]
        return solution.summary(results, len(self.instances)) if results else ""

    def _bad_news(self) -> str:
        shown = 0 if self.atlas.is_beside else len(self.atlas.taken)
        only_guarantees = self.guarantees == self.entries and not shown
        total = count(len(self.entries) + shown, "guarantee" if only_guarantees else "check")
        failed, unsure = len(self.failures), len(self.inconclusive)
        verb = "is" if unsure == 1 else "are"
        if not failed:
            return f"{unsure:,} of {total} {verb} inconclusive."
        return f"{failed:,} of {total} failed" + (f", and {unsure:,} {verb} inconclusive." if unsure else ".")
