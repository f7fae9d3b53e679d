"""Table 1 of Fadaei, Fazli and Safari as data, with the two figures that only their text gives."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Table1Entry:
    """One figure. ``row``, ``column``, ``figure`` and the row's ``claim`` are as printed.

    ``algorithm`` is the name in the catalogue that measures it. ``remark`` says where the figure disagrees
    with its source or with the paper's text. A cell that is not ``printed`` comes from the text, not the
    table. The table's dashes have no cell.
    """

    row: str
    column: str
    figure: str
    claim: str
    algorithm: str
    remark: str = ""
    printed: bool = True


TABLE1: tuple[Table1Entry, ...] = (
    Table1Entry(
        row="Exact Cardinality",
        column="[LMNS09]",
        figure="0.15",
        claim="Simpler",
        algorithm="lee-exact-cardinality",
        remark="The abstract of [V09] gives this result as 1/6 - o(1), which tends to 0.167.",
    ),
    Table1Entry(row="Exact Cardinality", column="[V09]", figure="0.25", claim="Simpler", algorithm="vondrak"),
    Table1Entry(
        row="Exact Cardinality",
        column="[GRST10]",
        figure="0.17",
        claim="Simpler",
        algorithm="gupta",
        remark="The paper's text gives this figure for a knapsack, and the abstract of [GRST10] has no "
        "result for exactly k elements. It is measured here with at most k, which is a different problem.",
    ),
    Table1Entry(
        row="Exact Cardinality", column="Our Result", figure="0.25", claim="Simpler", algorithm="theorem1"
    ),
    Table1Entry(
        row="k-Knapsacks",
        column="[LMNS09]",
        figure="0.2",
        claim="Better ratio",
        algorithm="lee-knapsacks",
        remark="The source states 1/5 - ε. With an ε that keeps this positive, small instances are solved "
        "almost wholly by brute force.",
    ),
    Table1Entry(
        row="k-Knapsacks",
        column="[GRST10]",
        figure="0.17",
        claim="Better ratio",
        algorithm="gupta-knapsack",
        remark="From the text of §1, for one knapsack. The table has a dash here.",
        printed=False,
    ),
    Table1Entry(
        row="k-Knapsacks",
        column="Our Result",
        figure="0.25",
        claim="Better ratio",
        algorithm="algorithm1",
        remark="Theorem 2 states 0.25 - 2ε. With an ε that keeps this positive, small instances are solved "
        "by brute force.",
    ),
    Table1Entry(
        row="Packing Polytope",
        column="[CVZ11]",
        figure="0.325",
        claim="New ratio",
        algorithm="chekuri-vondrak-zenklusen",
        remark="From §1.3, which calls it concurrent work. The table has no such column.",
        printed=False,
    ),
    Table1Entry(
        row="Packing Polytope", column="Our Result", figure="0.13", claim="New ratio", algorithm="algorithm2"
    ),
)
