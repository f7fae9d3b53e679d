"""The exact worst cases of classical algorithms at small sizes, proved of the reference code itself."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from submodcheck import reference as ref
from submodcheck.verify.model.kinds.base import Size
from submodcheck.verify.model.records import guarantee_of
from submodcheck.verify.paper.checking.claim import Claim
from submodcheck.verify.paper.claims.published import claim_of
from submodcheck.verify.paper.worst_cases.proofs import prove_at_sizes
from submodcheck.verify.results import Guarantee, Result

Sizes = Sequence[Size]


@dataclass(frozen=True)
class Known:
    """The ratio of ``record`` is proved at ``sizes``: the quick profile's, and what the others add."""

    record: ref.Published
    sizes: Sequence[Sizes]

    @property
    def stated(self) -> Guarantee:
        return replace(guarantee_of(self.record), queries=None, timeout=600)

    def prove(self, effort: float) -> Result:
        included = self.sizes[: 1 + (effort > 1) + (effort > 5)]
        return prove_at_sizes(
            self.record.algorithm, self.stated, [size for each in included for size in each]
        )


def _unconstrained(name: str, *sizes: Sequence[int]) -> Known:
    return Known(ref.published()[name], [[(n, None) for n in each] for each in sizes])


KNOWN = {
    "known.greedy": Known(ref.published()["greedy"], [[(4, 2), (5, 3)], [(6, 3), (7, 4)]]),
    "known.double-greedy": _unconstrained("double-greedy", [2, 3], [4, 5], [6]),
    "known.local-search": _unconstrained("local-search", [3], [4], [5]),
    "known.smooth-local-search": _unconstrained("smooth-local-search", [2], [3], [4]),
}


def _claim(name: str) -> Claim:
    """The published claim's ratio, with a proof in place of the adversary."""
    known = KNOWN[name]
    return replace(
        claim_of(replace(known.record, queries=None)),
        name=name,
        group="Known worst cases",
        note="",
        attack=None,
        prove=known.prove,
    )


greedy, double_greedy, local_search, smooth_local_search = map(_claim, KNOWN)
