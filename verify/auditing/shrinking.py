"""Making a witness small."""

from collections.abc import Callable

from submodcheck.reference.subsets import Subset


def minimal_subset(S: Subset, keeps: Callable[[Subset], bool]) -> Subset:
    """A subset of ``S`` that ``keeps`` accepts, and from which no single element can go.

    Each accepted set is smaller than the last, so a caller that runs out of time can keep the latest.
    """
    chunk = len(S)
    while S:
        order, before = sorted(S, reverse=True), len(S)
        for start in range(0, len(order), chunk):
            if keeps(rest := S.difference(order[start : start + chunk])):
                S = rest
        if chunk == 1 and len(S) == before:
            break
        chunk = max(min(chunk, len(S)) // 2, 1)
    return S
