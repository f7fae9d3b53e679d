"""Explores every sequence of comparison outcomes, depth first, and writes down the tree.

The algorithm is run again for each path. Only the current path is held, besides the tree and its duals.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

from submodcheck import reference as ref
from submodcheck.strategies.cone import Cone
from submodcheck.verify.fuzzing.answers import Broken
from submodcheck.verify.proving.exactness import Point
from submodcheck.verify.proving.facts import Fact, Order, TermTable, facts_of
from submodcheck.verify.proving.leaves import Bounder, Leaf, Outputs
from submodcheck.verify.proving.programs import Dual, NumericalTrouble, OutOfTime, Programs
from submodcheck.verify.proving.symbolic import Unprovable, current_lines
from submodcheck.verify.tracing.forms import Form

Node = tuple[int, ...] | Dual | Leaf
"""A branch on these terms, a dead end, or a leaf."""

DEPTH_LIMIT = 1000
_LONGEST_GAP = 500


class Faulty(Exception):
    """The algorithm is ``broken`` on the path of the function ``point``."""

    def __init__(self, broken: Broken, point: Point) -> None:
        self.broken, self.point = broken, point


class DeadEnd(BaseException):
    """Ends a run whose path turned out to be impossible."""


@dataclass(slots=True)
class _Branch:
    """A question that was open. Its current child starts at ``offset`` in the tree, and knows ``after``."""

    position: int
    terms: tuple[int, ...]
    before: Order
    after: Order
    choice: int = -1
    offset: int = 0


class Explorer:
    """Explores one class of functions. Only those with high >= low for each of ``assumptions`` count."""

    def __init__(
        self,
        cone: Cone,
        *,
        deadline: Callable[[], float],
        own_work: Callable[[], AbstractContextManager[None]] = nullcontext,
        assumptions: Sequence[tuple[Form, Form]] = (),
    ) -> None:
        self.terms = TermTable()
        self.programs = Programs(cone, self.terms, deadline)
        self.bounder = Bounder(cone, self.terms, self.programs)
        self.assumptions = [
            Fact(self.terms.number(high), self.terms.number(low), False) for high, low in assumptions
        ]
        self.paths = self.dead = 0
        self._deadline, self._own_work = deadline, own_work
        self._nodes: dict[tuple[int, ...], tuple[int, ...]] = {}
        self._cycles: dict[int, Dual] = {}
        self._contradictions: dict[int, list[Dual]] = defaultdict(list)
        self._alive_in_a_row = self._unchecked = 0

    def explore(
        self,
        constraint: ref.Constraint,
        run: Callable[[], Outputs],
        after_path: Callable[[], None] = lambda: None,
    ) -> list[Node]:
        """The tree of ``run``, which asks its questions through :meth:`choose`, in preorder."""
        self._root = Order()
        for high, low, _ in self.assumptions:
            self._root = self._root.after([high, low], 0)
        self.tree: list[Node] = []
        self._branches: list[_Branch] = []
        self._asked: list[list[Form]] = []
        self._answers: list[int] = []
        self.bounder.begin(constraint)
        while True:
            self._position = 0
            try:
                self._finish(run())
            except Broken as broken:
                self._convict(broken)
            except DeadEnd:
                pass
            after_path()
            if not self._backtrack():
                return self.tree

    @property
    def _order(self) -> Order:
        return self._branches[-1].after if self._branches else self._root

    def choose(self, forms: list[Form]) -> int:
        """Repeats the path's answers, and then extends it."""
        position = self._position
        self._position = position + 1
        if position < len(self._answers):
            if forms != self._asked[position]:
                raise Unprovable(_UNREPEATABLE, current_lines())
            return self._answers[position]
        terms, order = tuple(map(self.terms.number, forms)), self._order
        answer = order.winner(terms)
        if answer is None:
            if len(self._branches) >= DEPTH_LIMIT:
                raise Unprovable(_ENDLESS, current_lines())
            self.tree.append(self._nodes.setdefault(terms, terms))
            self._branches.append(branch := _Branch(position, terms, order, order))
            if not self._next_child(branch):
                raise DeadEnd
            answer = branch.choice
        elif self._unchecked and position % 256 == 255 and (dual := self._solver_contradiction()):
            self._bury(dual)  # a path that no function takes may loop for ever
            raise DeadEnd
        self._asked.append(forms)
        self._answers.append(answer)
        return answer

    def _next_child(self, branch: _Branch) -> bool:
        """Move to the next child that is not known to be dead, if this is still the last branch."""
        if time.monotonic() > self._deadline():
            raise OutOfTime
        terms = branch.terms
        while self._branches[-1] is branch and branch.choice + 1 < len(terms):
            branch.choice += 1
            branch.offset, branch.after = len(self.tree), branch.before.after(terms, branch.choice)
            winner, order = terms[branch.choice], branch.after
            if order.holds(winner, winner, True):
                self.dead += 1
                self.tree.append(self._cycles.get(winner) or self._cycle(winner))
            elif dual := self._contradiction(winner, order):
                self._bury(dual)
            else:
                return True
        return False

    def _cycle(self, term: int) -> Dual:
        return self._cycles.setdefault(term, Dual({Fact(term, term, True): 1}, {}))

    def _contradiction(self, winner: int, order: Order) -> Dual | None:
        """Asks the LP less often while it finds nothing. A dead branch that is missed costs only time."""
        for dual in self._contradictions.get(winner, ()):
            if order.meets(dual.needs):
                return dual
        self._unchecked += 1
        if self._unchecked <= self._alive_in_a_row // 4 and len(self._branches) % 64:
            return None
        return self._solver_contradiction()

    def _solver_contradiction(self) -> Dual | None:
        with self._own_work():
            self._load()
            found = self.programs.contradiction()
        self._unchecked, self._alive_in_a_row = 0, min(self._alive_in_a_row * 5 // 4 + 1, 4 * _LONGEST_GAP)
        return self._learn(found) if found else None

    def _learn(self, dual: Dual) -> Dual:
        self._alive_in_a_row = 0
        for term in {fact.high for fact in dual.facts}:
            self._contradictions[term].append(dual)
        return dual

    def _bury(self, dual: Dual) -> None:
        """End the path at the first branch where ``dual`` applies, and drop what was explored below it."""
        while len(self._branches) > 1 and self._branches[-1].before.meets(dual.needs):
            self._branches.pop()
        if not self._branches:
            raise NumericalTrouble("no function satisfies the assumptions")
        del self.tree[self._branches[-1].offset :]
        self.tree.append(dual)
        self.dead += 1

    def _load(self) -> None:
        facts = (fact for branch in self._branches for fact in facts_of(branch.terms, branch.choice))
        self.programs.load([*self.assumptions, *facts])

    def _finish(self, outputs: Outputs) -> None:
        if self._position < len(self._answers):
            raise Unprovable(_UNREPEATABLE)
        found = self.bounder.cover(outputs, self._order, self._load)
        if isinstance(found, Leaf):
            self.paths += 1
            self.tree.append(found)
        else:
            self._bury(self._learn(found))

    def _convict(self, broken: Broken) -> None:
        self._load()
        if dual := self.programs.contradiction():
            self._bury(self._learn(dual))
        elif point := self.programs.inside():
            raise Faulty(broken, point)
        else:
            raise NumericalTrouble("a path was found both alive and dead")

    def _backtrack(self) -> bool:
        while self._branches:
            branch = self._branches[-1]
            if self._next_child(branch):
                del self._asked[branch.position + 1 :]
                self._answers[branch.position :] = [branch.choice]
                return True
            if self._branches[-1] is branch:
                self._branches.pop()
        return False


_UNREPEATABLE = (
    "The algorithm is not repeatable: given the same answers about f, it did something else. Take all "
    "randomness from rng, and keep no state between runs."
)
_ENDLESS = (
    f"One path makes more than {DEPTH_LIMIT} open comparisons, so the paths may be endless. A loop that runs "
    "until a value falls below a threshold does this. Bound its rounds, or use fuzz."
)
