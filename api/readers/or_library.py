"""OR-Library's multi-knapsack, set-cover and facility files. Lines wrap freely in each."""

from submodcheck.readers.data import ENTRY_LIMIT, NODE_LIMIT, Facilities, Items, SetCover, numbered
from submodcheck.readers.table import TextTable
from submodcheck.reference.scalars import Exact
from submodcheck.reports.text import count

PROBLEM_LIMIT = 10_000
ITEM_LIMIT = 10_000
KNAPSACK_LIMIT = 100


def read_knapsacks(table: TextTable) -> list[Items]:
    """The number of problems. For each: ``n m optimum``, n profits, m rows of weights and m capacities."""
    stream = _Stream(table)
    declared = stream.size("the number of problems", PROBLEM_LIMIT)
    problems = [_problem(stream, number, number == declared) for number in range(1, declared + 1)]
    stream.finish(count(declared, "problem"))
    return problems


def read_set_cover(table: TextTable) -> SetCover:
    """``rows columns`` and the columns' costs. For each row: how many columns cover it, and which."""
    stream = _Stream(table)
    rows = stream.size("the number of rows", NODE_LIMIT)
    n = stream.size("the number of columns", NODE_LIMIT)
    costs = stream.amounts(n, "a column's cost")
    covers: list[list[int]] = [[] for _ in range(n)]
    entries = bare = 0
    for row in range(rows):
        size = stream.index(f"the number of columns that cover row {row + 1}", 0, n)
        entries, bare = entries + size, bare + (not size)
        stream.text.require_at_most(stream.line, entries, ENTRY_LIMIT, "the number of entries")
        for column in {stream.index(f"a column of row {row + 1}", 1, n) for _ in range(size)}:
            covers[column - 1].append(row)
    stream.finish(count(rows, "row"))
    note = f"Read as an OR-Library set-cover problem: {count(n, 'column')} and {count(rows, 'row')}. "
    note += f"No column covers {count(bare, 'row')}. " if bare else ""
    return SetCover(numbered(n), tuple(map(tuple, covers)), costs, rows, (note + stream.text.caution).strip())


def read_facilities(table: TextTable) -> Facilities:
    """``facilities customers``, each facility's ``capacity cost``, and each customer's demand and costs."""
    stream = _Stream(table)
    n = stream.size("the number of facilities", NODE_LIMIT)
    customers = stream.size("the number of customers", NODE_LIMIT)
    stream.text.require_at_most(stream.line, n * customers, ENTRY_LIMIT, "the number of service costs")
    fixed: list[Exact] = []
    for i in range(1, n + 1):
        what = f"the capacity of facility {i}"
        if (word := stream.word(what)).lower() != "capacity":  # capa, capb and capc leave it to the reader
            stream.text.amount(stream.line, word, what)
        fixed += stream.amounts(1, f"the fixed cost of facility {i}")
    service = []
    for customer in range(1, customers + 1):
        stream.amounts(1, f"the demand of customer {customer}")
        service.append(stream.amounts(n, f"a cost of customer {customer}"))
    stream.finish(count(customers, "customer"))
    note = (
        f"Read as an OR-Library facility problem: {count(n, 'facility', 'facilities')} and "
        f"{count(customers, 'customer')}. Capacities and demands are ignored. {stream.text.caution}"
    )
    return Facilities(numbered(n), tuple(fixed), tuple(service), note.strip())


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

    def __init__(self, table: TextTable) -> None:
        self.text, self.line = table.text, 1
        self._words = ((row.number, word) for row in table.rows() for word in row.words)
        table.settle_decimal((row.number, word) for row in table.rows() for word in row.words)

    def size(self, what: str, limit: int) -> int:
        word = self.word(what)
        return self.text.whole(self.line, word, what, least=1, limit=limit)

    def index(self, what: str, least: int, most: int) -> int:
        word = self.word(what)
        value = self.text.whole(self.line, word, what, least=least)
        if value > most:
            raise self.text.error(self.line, f"{what} must be at most {most:,}, got {word[:40]}")
        return value

    def amounts(self, how_many: int, what: str) -> tuple[Exact, ...]:
        words = (self.word(what) for _ in range(how_many))
        return tuple(self.text.amount(self.line, word, what) for word in words)

    def word(self, what: str) -> str:
        try:
            self.line, word = next(self._words)
        except StopIteration:
            raise self.text.error(self.line, f"the file is truncated: {what} should follow") from None
        return word

    def finish(self, declared: str) -> None:
        if extra := next(self._words, None):
            raise self.text.error(extra[0], f"data goes on after the {declared} that the file declares")
