"""Explores every sequence of comparison outcomes, depth first, and writes down the tree.

The algorithm is run again for each path. Only the current path is held, besides the tree and its duals.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from time import monotonic

from submodcheck import reference as ref
from submodcheck.reference.classes.function_class import Cone
from submodcheck.reference.lp.highs import NumericalTrouble
from submodcheck.verify.lp.exactness import Point
from submodcheck.verify.proving.exploring.facts import Fact, Order, Step, TermTable, facts_of
from submodcheck.verify.proving.exploring.hints import Hints, Learnt
from submodcheck.verify.proving.exploring.leaves import Bounder, Leaf, Outcome, Paused
from submodcheck.verify.proving.exploring.programs import Dual, OutOfTime, Programs
from submodcheck.verify.proving.interpreting.interpreter import Outputs, Unprovable
from submodcheck.verify.running.guard import Broken, current_lines
from submodcheck.verify.tracing.forms import Form

Node = tuple[int, ...] | Dual | Leaf | int
"""A branch on these terms, a dead end, a leaf, or the number of a leaf that an earlier task made."""

DEPTH_LIMIT = 1000
_LONGEST_GAP = 500
_FEWEST_PROGRAMS = 24
"""A leaf is not left half done before this many LPs, since the next task's solver starts cold."""


class Faulty(Exception):
    """The algorithm, or else its ``rival``, is ``broken`` on the path of the function ``point``."""

    def __init__(self, broken: Broken, point: Point, rival: bool) -> None:
        self.broken, self.point, self.rival = broken, point, rival


class DeadEnd(BaseException):
    """Ends a run whose path turned out to be impossible."""


@dataclass(slots=True)
class _Branch:
    """A question that was open. Its current child starts at ``offset`` in the tree, and knows ``after``.

    Only the children before ``stop`` are to be explored.
    """

    position: int
    terms: tuple[int, ...]
    before: Order
    after: Order
    stop: int
    choice: int = -1
    offset: int = 0


class Explorer:
    """Explores one class of functions. Only those with high >= low for each of ``assumptions`` count.

    It stops early once its work, a count that stands for microseconds, reaches ``budget``.
    """

    def __init__(
        self,
        cone: Cone,
        *,
        deadline: Callable[[], float],
        own_work: Callable[[], AbstractContextManager[None]] = nullcontext,
        assumptions: Sequence[tuple[Form, Form]] = (),
        hints: Hints | None = None,
        budget: float = math.inf,
    ) -> None:
        hints = hints or Hints()
        self.terms = TermTable(hints.forms)
        self.programs = Programs(cone, self.terms, deadline)
        self.bounder = Bounder(cone, self.terms, self.programs, hints, self._must_pause)
        self.assumptions = [
            Fact(self.terms.number(high), self.terms.number(low), False) for high, low in assumptions
        ]
        self.paths = self.dead = self.work = 0
        self._deadline, self._own_work, self._budget = deadline, own_work, budget
        self._nodes: dict[tuple[int, ...], tuple[int, ...]] = {}
        self._cycles: dict[int, Dual] = {}
        self._memory, self._paused = Learnt(hints), False
        self.alive_in_a_row, self._unchecked = hints.alive_in_a_row, 0

    @property
    def is_spent(self) -> bool:
        return self._paused or self._all_work() >= self._budget

    def close(self) -> None:
        """Free the solver and the tables now. Traced values form cycles that would keep them for long."""
        vars(self).clear()

    def _all_work(self) -> int:
        return self.work + self.bounder.work + self.programs.work

    def _must_pause(self) -> bool:
        return self._all_work() >= 3 * self._budget and self.programs.solved >= _FEWEST_PROGRAMS

    def explore(
        self,
        constraint: ref.Constraint,
        run: Callable[[], Outputs],
        after_path: Callable[[], None] = lambda: None,
        *,
        rival: Callable[[], Outputs] | None = None,
        case: int = 0,
        prefix: Sequence[Step] = (),
    ) -> list[Node]:
        """The tree of ``run`` and then ``rival`` below ``prefix``, in preorder, as far as the budget goes.

        They ask their questions through :meth:`choose`.
        """
        self.tree: list[Node] = []
        self._asked: list[list[Form]] = []
        self._answers: list[int] = []
        self.bounder.begin(constraint, case)
        alive = self._descend(prefix)
        while alive:
            self._position, outputs = 0, None
            try:
                outputs = run()
                self._finish(Outcome(outputs, rival() if rival else ()))
            except Broken as broken:
                self._convict(broken, rival=outputs is not None)
            except DeadEnd:
                pass
            except Paused:
                self._paused = True
                break
            after_path()
            alive = self._backtrack() and not self.is_spent
        return self.tree

    def _descend(self, prefix: Sequence[Step]) -> bool:
        """Take the facts of ``prefix`` as known, and say whether a function may meet them."""
        above = prefix[:-1]
        self._given = [*self.assumptions, *(fact for step in above for fact in facts_of(*step))]
        self._root = Order().along(((high, low), 0) for high, low, _ in self.assumptions).along(above)
        self._to_ask, self._depth = [terms for terms, _ in reversed(prefix)], len(above)
        self._branches: list[_Branch] = []
        if not prefix:
            return True
        last, choice = prefix[-1]
        self._branches.append(branch := _Branch(-1, last, self._root, self._root, choice + 1, choice - 1))
        for terms, winner in above:  # another task may have found it dead since
            if dual := self._known_contradiction(terms[winner], self._root):
                self._bury(dual)
                return False
        return self._next_child(branch)

    @property
    def _order(self) -> Order:
        return self._branches[-1].after if self._branches else self._root

    def choose(self, forms: list[Form]) -> int:
        """Repeats the path's answers, and then extends it."""
        position = self._position
        self._position = position + 1
        self.work += len(forms) * len(forms[0]) // 2 + 2
        if position < len(self._answers):
            if forms != self._asked[position]:
                raise Unprovable(_UNREPEATABLE, current_lines())
            return self._answers[position]
        terms, order = tuple(map(self.terms.number, forms)), self._order
        answer = order.winner(terms)
        if self._to_ask and terms == self._to_ask[-1]:
            self._to_ask.pop()
        if answer is None:
            if self._to_ask:
                raise Unprovable(_UNREPEATABLE, current_lines())
            if self._depth + len(self._branches) >= DEPTH_LIMIT:
                raise Unprovable(_ENDLESS, current_lines())
            self.tree.append(self._nodes.setdefault(terms, terms))
            self._branches.append(branch := _Branch(position, terms, order, order, len(terms)))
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
        if monotonic() > self._deadline():
            raise OutOfTime
        terms = branch.terms
        while self._branches[-1] is branch and branch.choice + 1 < branch.stop:
            self.work += 12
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

    def _known_contradiction(self, winner: int, order: Order) -> Dual | None:
        known: list[Dual] = self._memory["dead", winner]
        self.work += len(known) // 4
        for dual in known:
            if order.meets(dual.needs):
                return dual
        return None

    def _contradiction(self, winner: int, order: Order) -> Dual | None:
        """Asks the LP less often while it finds nothing. A dead branch that is missed costs only time."""
        if dual := self._known_contradiction(winner, order):
            return dual
        self._unchecked += 1
        if self._unchecked <= self.alive_in_a_row // 4 and (self._depth + len(self._branches)) % 64:
            return None
        return self._solver_contradiction()

    def _solver_contradiction(self) -> Dual | None:
        with self._own_work():
            self._load()
            found = self.programs.contradiction(roughly=True)
        self._unchecked, self.alive_in_a_row = 0, min(self.alive_in_a_row * 5 // 4 + 1, 4 * _LONGEST_GAP)
        return self._learn(found) if found else None

    def _learn(self, dual: Dual) -> Dual:
        self.alive_in_a_row = 0
        for term in {fact.high for fact in dual.facts}:
            self._memory["dead", term].append(dual)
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
        self.programs.load([*self._given, *facts])

    def _finish(self, outcome: Outcome) -> None:
        if self._position < len(self._answers) or self._to_ask:
            raise Unprovable(_UNREPEATABLE)
        found = self.bounder.cover(outcome, self._order, self._load)
        if isinstance(found, Dual):
            self._bury(self._learn(found))
        else:
            self.paths += 1
            self.tree.append(found)

    def _convict(self, broken: Broken, rival: bool) -> None:
        self._load()
        if dual := self.programs.contradiction():
            self._bury(self._learn(dual))
        elif point := self.programs.inside():
            raise Faulty(broken, point, rival)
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
