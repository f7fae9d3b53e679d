"""``submodcheck.audit``, and its forms as tests: is a function submodular, or an oracle a matroid?"""

import shlex
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from hypothesis.strategies import SearchStrategy

from submodcheck import choices
from submodcheck.loading.targets import Code, named_object, resolve
from submodcheck.reference import Constraint, InvalidInput
from submodcheck.reference.scalars import as_count, as_number
from submodcheck.supervising import allowed, supervised
from submodcheck.testing.assertions import asserted
from submodcheck.verify.auditing.dispatch import AuditOptions, audit_one
from submodcheck.verify.auditing.families import audit_family
from submodcheck.verify.auditing.ground_set import MOST_ELEMENTS
from submodcheck.verify.model.provenance import versions
from submodcheck.verify.results import Result, Run

Subject = Code | Constraint | SearchStrategy[Any]


def audit(
    function: Subject,
    *,
    n: int | None = None,
    elements: Iterable[Hashable] | None = None,
    marginal: Code | None = None,
    matroid: bool = False,
    monotone: bool = False,
    tolerance: float | None = None,
    seconds: float = choices.AUDIT_SECONDS,
    seed: int = 0,
    progress: Callable[[int, str], None] | None = None,
) -> Run:
    """Check whether ``function`` is submodular, and report what else it is. The run has one result.

    ``function`` takes a frozenset of ``elements``, or of ``0 .. n-1``; ``n`` defaults to ``function.n``. It
    may be a TARGET, or a Hypothesis strategy of functions or of (function, elements) pairs. ``marginal(e,
    S)``, or else ``function.marginal``, is compared with the values. With ``matroid``, the function says
    whether a set is independent, and is checked against the matroid axioms; a constraint object always is.
    With ``monotone``, a fall in value refutes as well. ``tolerance`` is relative to the scale of the values,
    and applies only to floats. Every set is tried if that fits in ``seconds``; otherwise sets are sampled for
    that long.

    >>> (result,) = audit(lambda S: len(S) ** 2, elements=["a", "b", "c"]).results
    >>> result.verdict, result.reason
    ('refuted', 'Element b gains 1 on A = ∅, but 3 on B = {a}.')
    """
    seconds, seed = float(as_number(seconds, "seconds")), as_count(seed, "seed")
    if seconds <= 0:
        raise InvalidInput(f"seconds must be positive, got {seconds:g}")
    for name, flag in (("matroid", matroid), ("monotone", monotone)):
        if flag not in (True, False):
            raise InvalidInput(f"{name} must be True or False, got {flag!r}")
    if tolerance is not None and (tolerance := float(as_number(tolerance, "tolerance", least=0))) >= 1:
        raise InvalidInput(f"tolerance is a share of the values, so it must be below 1, got {tolerance:g}")
    if isinstance(elements, Iterator):  # a strategy reads them many times
        elements = list(islice(elements, MOST_ELEMENTS + 1))
    subject, target, loadable = _subject(function, matroid)
    gains = None if marginal is None else resolve(marginal, "marginal")
    options = AuditOptions(
        n=n,
        elements=elements,
        marginal=gains.function if gains else None,
        matroid=bool(matroid),
        monotone=bool(monotone),
        tolerance=tolerance,
        seconds=seconds,
        seed=seed,
        progress=progress,
    )
    check = audit_family if isinstance(subject, SearchStrategy) else audit_one
    result = supervised(
        lambda report: check(subject, target, replace(options, seconds=allowed(seconds), progress=report)),
        progress,
        is_the_forks=lambda result: bool(result.audit and result.audit.faults.keys() & {"hang", "exception"}),
    )
    command = ""
    if loadable and (gains is None or gains.loadable):
        command = _command(target, gains.text if gains else None, options)
    results = (replace(result, command=command),)
    return Run(results=results, subject=target, command=command, seed=seed, versions=versions())


def assert_submodular(
    function: Code | SearchStrategy[Any],
    *,
    n: int | None = None,
    elements: Iterable[Hashable] | None = None,
    marginal: Code | None = None,
    monotone: bool = False,
    tolerance: float | None = None,
    seconds: float = choices.AUDIT_SECONDS,
    seed: int = 0,
) -> Result:
    """:func:`audit`, raising AssertionError unless the verdict is ``proved`` or ``passed``.

    >>> assert_submodular(lambda S: min(len(S), 2), n=4).verdict
    'proved'
    """
    __tracebackhide__ = True
    if isinstance(function, Constraint):
        raise InvalidInput("a constraint is not a set function; use assert_matroid")
    check = partial(audit, function, n=n, elements=elements, marginal=marginal, tolerance=tolerance)
    return asserted(partial(check, monotone=monotone, seconds=seconds, seed=seed), "proved", "passed")


def assert_matroid(
    independent: Subject,
    *,
    n: int | None = None,
    elements: Iterable[Hashable] | None = None,
    seconds: float = choices.AUDIT_SECONDS,
    seed: int = 0,
) -> Result:
    """:func:`audit` of a matroid, raising AssertionError unless the verdict is ``proved`` or ``passed``.

    >>> assert_matroid(lambda S: len(S) <= 2, n=4).verdict
    'proved'
    """
    __tracebackhide__ = True
    check = partial(audit, independent, n=n, elements=elements, matroid=True, seconds=seconds, seed=seed)
    return asserted(check, "proved", "passed")


def _subject(given: Any, matroid: bool) -> tuple[Any, str, bool]:
    """What to audit, its name, and whether that name is a TARGET."""
    if isinstance(given, str):
        named = named_object(given)[0] if ":" in given else None
        is_object = isinstance(named, Constraint | SearchStrategy)
        return named if is_object else resolve(given).function, given, True
    if isinstance(given, SearchStrategy):
        return given, "each matroid drawn" if matroid else "each function drawn", False
    if not callable(given):
        return given, type(given).__name__, False
    target = resolve(given)
    unnamed = target.text == "algorithm" and getattr(given, "__name__", "") != "algorithm"
    return given, ("independent" if matroid else "f") if unnamed else target.text, target.loadable


def _command(target: str, marginal: str | None, options: AuditOptions) -> str:
    """The command line of the same audit; empty if the labels cannot be written on one."""
    words = ["submodcheck", "audit", target]
    if options.elements is not None:
        labels = list(options.elements)
        if not all(isinstance(x, str) and x and x == x.strip() and "," not in x for x in labels):
            return ""
        ordered = sorted(labels, key=repr) if isinstance(options.elements, set | frozenset) else labels
        words += ["--elements", ",".join(map(str, ordered))] if labels else ["--n", "0"]
    elif options.n is not None:
        words += ["--n", str(options.n)]
    words += ["--matroid"] * options.matroid + ["--monotone"] * options.monotone
    given = {
        "--marginal": marginal,
        "--tolerance": options.tolerance,
        "--seconds": None if options.seconds == choices.AUDIT_SECONDS else f"{options.seconds:g}",
        "--seed": options.seed or None,
    }
    return shlex.join(
        words + [word for o, value in given.items() if value is not None for word in (o, str(value))]
    )
