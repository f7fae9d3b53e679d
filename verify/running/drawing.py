"""Drives Hypothesis from a seed, silently, with the same draws wherever it is called from."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar
from unittest import mock

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.database import ExampleDatabase
from hypothesis.errors import Flaky
from hypothesis.strategies import SearchStrategy

T = TypeVar("T")

PHASES = (Phase.reuse, Phase.generate, Phase.target, Phase.shrink)


class _Found(Exception):
    pass


class Enough(BaseException):
    """Raised by ``fails`` to end a search early."""


def search(
    cases: SearchStrategy[T],
    fails: Callable[[T], bool],
    *,
    count: int,
    seed: int,
    database: ExampleDatabase | None = None,
) -> T | None:
    """The smallest case found that ``fails``, or None. ``fails`` may steer with ``hypothesis.target``."""
    failing: list[T] = []

    @hypothesis.settings(
        max_examples=count,
        database=database,
        deadline=None,
        derandomize=False,
        phases=PHASES,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @hypothesis.seed(seed)  # inside the settings, or it would switch the database off
    @hypothesis.given(cases)
    def attempt(case: T) -> None:
        if fails(case):
            failing[:] = [case]
            raise _Found

    with _no_local_constants(), suppress(_Found, Enough, Flaky):
        attempt()
    return failing[0] if failing else None


@contextmanager
def _no_local_constants() -> Iterator[None]:
    """Hypothesis mixes the literals of every imported local module into its draws, and caches them on disk.

    A seed would then mean different cases under pytest and on the command line. There is no setting for it.
    """
    try:
        from hypothesis.internal.conjecture import providers

        none, cache = providers.Constants(), providers.CONSTANTS_CACHE.cache  # type: ignore[attr-defined]
        providers._get_local_constants  # noqa: B018
    except (ImportError, AttributeError):
        yield
        return
    cache.clear()
    try:
        with mock.patch.object(providers, "_get_local_constants", lambda: none):  # noqa: PT008
            yield
    finally:
        cache.clear()
