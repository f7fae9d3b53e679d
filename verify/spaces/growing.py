"""Grows a bad instance by copying elements, since worst cases tend to come in families."""

import random
from collections.abc import Sequence

import numpy as np

from submodcheck import reference as ref
from submodcheck.reference.classes.monotone import Monotone
from submodcheck.reference.subsets import subset_of
from submodcheck.verify.judging.tables import tables_of
from submodcheck.verify.judging.trial import Instance, Trial
from submodcheck.verify.lp.models import Floats
from submodcheck.verify.model.domain import Domain
from submodcheck.verify.model.kinds.base import Size


def grown(trial: Trial, size: Size, domain: Domain, rng: random.Random) -> Instance | None:
    """A function and a constraint of ``size`` that resemble the trial's. The LP will set the values right."""
    small = trial.instance.problem
    optimal = subset_of(trial.best) if isinstance(trial.best, int) else frozenset()
    copied = [rng.randrange(small.n) for _ in range(size[0] - small.n)]
    originals = sorted([*range(small.n), *copied])
    problem = domain.random_problem(size, rng)
    wanted = [e for e in copied if e in optimal]
    if domain.fixed is None and (larger := domain.kind.grown(small.constraint, originals, wanted, rng)):
        problem = domain.problem(larger)
    if problem is None:
        return None
    table = np.array(trial.instance.base.table().values, np.float64)
    answer, style, space = next(iter(trial.behaviour.answers)), rng.random(), tables_of(problem.cone)
    if style < 0.4:
        x = _with_idlers(table, originals, harmful=not small.cone.has(Monotone))
    else:
        if isinstance(answer, int) and style < 0.7:  # the copies compete with what the algorithm chose
            table += (np.arange(len(table)) & answer > 0) * table[answer] * rng.random() / 2
        x = _values(table, originals, rng.random() < 0.5)
    numbers = np.random.default_rng(rng.getrandbits(64))
    values = space.generic(x.tolist(), numbers) if style < 0.7 else space.near(x, 1e-3, numbers)
    return Instance(ref.Table(values), problem, seed=rng.getrandbits(32))


def _with_idlers(table: Floats, originals: Sequence[int], *, harmful: bool) -> Floats:
    """The copies add nothing, so the run stays as it was. The LP will find them a part to play."""
    masks = np.arange(1 << len(originals))
    x: Floats = table[sum((masks >> originals.index(e) & 1) << e for e in set(originals))]
    for position, e in enumerate(originals):
        if harmful and originals.index(e) != position:
            x += (1 - (masks >> position & 1)) * table.max() / 1000
    return x


def _values(table: Floats, originals: Sequence[int], interchangeable: bool) -> Floats:
    """Copies that can stand in for each other, or the mean of f over which copy is the real one."""
    masks = np.arange(1 << len(originals))
    bits = [(masks >> position & 1) << e for position, e in enumerate(originals)]
    if interchangeable:
        return table[np.bitwise_or.reduce(bits)]
    first = [bit for position, bit in enumerate(bits) if originals.index(originals[position]) == position]
    last = [bit for position, bit in enumerate(bits) if originals[position] not in originals[position + 1 :]]
    return table[np.bitwise_or.reduce(first)] + table[np.bitwise_or.reduce(last)]
