"""All the claims, in the paper's order. pytest, the command line and the report read this one list."""

import difflib
import importlib
import pkgutil
from collections.abc import Iterable
from functools import cache

from submodcheck.reference import InvalidInput
from submodcheck.verify.paper import claims as package
from submodcheck.verify.paper.checking.claim import Claim

_ORDER = (
    "Definition 1",
    "Rounding",
    "Lemma 1",
    "Theorem 1",
    "Lemma 2",
    "Theorem 2",
    "Lemma 3",
    "Claim 1",
    "Theorem 3",
    "Theorem 4",
    "Lemma 4",
)


@cache
def all_claims() -> tuple[Claim, ...]:
    """Each statement before its proof's steps; then any other groups; then the errata.

    A claim is a global of a module in ``claims/``, or a value of its mapping ``CLAIMS``.
    """
    found: dict[str, Claim] = {}
    for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
        names = vars(importlib.import_module(module.name))
        for value in (*names.values(), *names.get("CLAIMS", {}).values()):
            if isinstance(value, Claim) and found.setdefault(value.name, value) is not value:
                raise RuntimeError(f"two claims are called {value.name}")
    return tuple(sorted(found.values(), key=_position))


def _position(claim: Claim) -> tuple[int, bool]:
    if claim.erratum:
        return len(_ORDER) + 1, False
    return (_ORDER.index(claim.group) if claim.group in _ORDER else len(_ORDER)), claim.role == "step"


def select(names: Iterable[str]) -> tuple[Claim, ...]:
    """The claims with these names, those under them (``theorem1`` has ``theorem1.greedy``), and these groups.

    No names means all claims.
    """
    chosen: set[str] = set()
    for name in names:
        matching = {
            claim.name
            for claim in all_claims()
            if f"{claim.name}.".startswith(f"{name.lower()}.") or claim.group.lower() == name.lower()
        }
        if not matching:
            known = [claim.name for claim in all_claims()]
            close = difflib.get_close_matches(name, known) or dict.fromkeys(n.split(".")[0] for n in known)
            raise InvalidInput(f"no claim is called {name!r}; try {', '.join(close)}")
        chosen |= matching
    return tuple(claim for claim in all_claims() if claim.name in chosen or not chosen)
