"""OR-Library's multi-knapsack files, such as mknap1.txt.

First comes the number of problems. Each has its numbers of items and of knapsacks, its optimum or 0, the
profits, a row of weights for each knapsack, and the capacities. Lines wrap freely.
"""

from submodcheck.readers.data import NEGATIVE, Items, numbered
from submodcheck.readers.text import Text
from submodcheck.reference.scalars import Exact
from submodcheck.reports.text import count

PROBLEM_LIMIT = 10_000
ITEM_LIMIT = 10_000
KNAPSACK_LIMIT = 100


def recognises(text: Text) -> bool:
    """Two or three numbers on the first line are the mark of an edge list, or of another OR-Library set."""
    words = next(text.lines()).words
    return words[0].isdigit() and len(words) not in (2, 3)


def read(text: Text) -> list[Items]:
    stream = _Stream(text)
    declared = stream.size("the number of problems", PROBLEM_LIMIT)
    problems = [_problem(stream, number, number == declared) for number in range(1, declared + 1)]
    if extra := next(stream.words, None):
        raise text.error(
            extra[0], f"data goes on after the {count(declared, 'problem')} that the file declares"
        )
    return problems


def _problem(stream: "_Stream", number: int, last: bool) -> Items:
    of = f"of problem {number}"
    n = stream.size(f"the number of items {of}", ITEM_LIMIT)
    m = stream.size(f"the number of knapsacks {of}", KNAPSACK_LIMIT)
    (listed,) = stream.amounts(1, f"the optimum {of}")
    note = f"Read as an OR-Library multi-knapsack problem: {count(n, 'item')} and {count(m, 'knapsack')}."
    return Items(
        labels=numbered(n),
        profits=stream.amounts(n, f"a profit {of}"),
        weights=tuple(stream.amounts(n, f"a weight {of}") for _ in range(m)),
        capacities=stream.amounts(m, f"a capacity {of}"),
        listed_optimum=listed or None,
        note=f"{note} {stream.text.caution if last else ''}".strip(),
    )


class _Stream:
    """The file's numbers in order. ``line`` is where the latest one stood."""

    def __init__(self, text: Text) -> None:
        self.text, self.line = text, 1
        self.words = ((line.number, word) for line in text.lines() for word in line.words)

    def size(self, what: str, limit: int) -> int:
        word = self._next(what)
        return self.text.whole(self.line, word, what, least=1, limit=limit)

    def amounts(self, how_many: int, what: str) -> tuple[Exact, ...]:
        return tuple(self._amount(what) for _ in range(how_many))

    def _amount(self, what: str) -> Exact:
        word = self._next(what)
        amount = self.text.number(self.line, word, what)
        if amount < 0:
            raise self.text.error(self.line, f"{what} is {word[:40]}, and {NEGATIVE}")
        return amount

    def _next(self, what: str) -> str:
        try:
            self.line, word = next(self.words)
        except StopIteration:
            raise self.text.error(
                self.line,
                f"the file is truncated: {what} should follow, in an OR-Library multi-knapsack file",
            ) from None
        return word
