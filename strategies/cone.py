"""Extreme rays of the cone of non-negative submodular functions, as exact integer tables."""

import math
from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from submodcheck.reference.classes.base import Form
from submodcheck.reference.classes.function_class import Cone, FunctionClass
from submodcheck.reference.classes.normalized import Normalized
from submodcheck.reference.classes.symmetric import Symmetric
from submodcheck.reference.elimination import Echelon
from submodcheck.reference.scalars import over_common_denominator

Ray = tuple[int, ...]

LARGEST_ENTRY = 1000


def cone_of(n: int, monotone: bool = False, normalized: bool = False, symmetric: bool = False) -> Cone:
    """The cone that a strategy's options name."""
    flags = {"monotone": monotone, "normalized": normalized, "symmetric": symmetric}
    return FunctionClass.of({name: bool(flag) for name, flag in flags.items()}).on(n)


def _apply(form: Form, ray: Ray) -> int:
    return sum([a * ray[S] for S, a in form.items()])


def _primitive(entries: list[int]) -> Ray:
    common = math.gcd(*entries)
    return tuple(entry // common for entry in entries)


@cache
def all_rays(cone: Cone) -> list[Ray]:
    """Every extreme ray, smallest first, by the double description method. Only practical for n <= 4."""
    size = 1 << cone.n
    # Start from the orthant and cut it. Each ray is kept with the bit set of the inequalities it makes tight.
    rays = {tuple(int(S == T) for S in range(size)): ((1 << size) - 1) ^ (1 << T) for T in range(size)}
    equations = cone.equations()
    for index, form in enumerate(equations + cone.inequalities()[size:]):
        bit = 1 << size + index
        slack = {ray: _apply(form, ray) for ray in rays}
        kept = {ray: tight | bit for ray, tight in rays.items() if slack[ray] == 0}
        inside = [ray for ray in rays if slack[ray] > 0]
        if index >= len(equations):
            kept |= {ray: rays[ray] for ray in inside}
        faces = np.array(list(rays.values()), np.uint64)
        for out in (ray for ray in rays if slack[ray] < 0):
            for ray in inside:
                shared = rays[ray] & rays[out]
                if shared.bit_count() >= size - 2 and np.count_nonzero(faces & shared == shared) == 2:
                    crossing = [slack[ray] * a - slack[out] * b for a, b in zip(out, ray, strict=True)]
                    kept[_primitive(crossing)] = shared | bit
        rays = kept
    return sorted(rays, key=lambda ray: (max(ray), ray[0], sum(ray), ray))


@cache
def seeded_ray(cone: Cone, seed: int) -> Ray:
    """A random extreme ray with small entries. Floats find it, and integers confirm it."""
    rng = np.random.default_rng(seed)
    forms = cone.inequalities()
    while True:
        tight = [forms[i] for i in _walk(cone, rng)]
        ray = _direction([*cone.equations(), *tight], 1 << cone.n)
        if ray and max(ray) <= LARGEST_ENTRY and all(_apply(form, ray) >= 0 for form in forms):
            return ray


@cache
def _centre(cone: Cone) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The inequalities' slack at a point well inside the cone, and their rates along a basis of its span."""
    size = 1 << cone.n
    forms = cone.inequalities()
    matrix = np.array([[form.get(S, 0) for S in range(size)] for form in forms], np.float64)
    # Symmetry ties each set to its complement, so one column serves both.
    columns = (
        [[S, size - 1 - S] for S in range(size // 2)] if cone.has(Symmetric) else [[S] for S in range(size)]
    )
    rates = np.array([matrix[:, tied].sum(axis=1) for tied in columns[int(cone.has(Normalized)) :]]).T
    return matrix @ cone.interior(), rates


def _walk(cone: Cone, rng: np.random.Generator) -> list[int]:
    """The inequalities met on going in a random direction to a facet, then to a facet of that, and so on.

    Minimising a random objective is no substitute: it nearly always ends at one of a few 0/1 rays.
    """
    slack, rates = _centre(cone)
    indices, met = np.arange(len(slack)), []
    while rates.shape[1] > 1:
        loose = np.einsum("ij,ij->i", rates, rates) > 1e-18
        slack, rates, indices = slack[loose], rates[loose], indices[loose]
        fall = rates @ rng.standard_normal(rates.shape[1])
        fall -= slack * (fall.sum() / slack.sum())  # the total slack stays, so some of it runs out
        hit = np.argmax(fall / np.maximum(slack, 1e-12))
        slack = np.maximum(slack - fall * (slack[hit] / fall[hit]), 0)
        met.append(int(indices[hit]))
        mirror = rates[hit].copy()  # a Householder reflection drops the direction that leaves the facet
        mirror[0] += math.copysign(np.linalg.norm(mirror), mirror[0])
        rates = rates[:, 1:] - np.outer(rates @ mirror * (2 / (mirror @ mirror)), mirror[1:])
    return met


def _direction(forms: Iterable[Form], size: int) -> Ray | None:
    """The one direction on which all ``forms`` vanish, or None if their rank is not ``size`` - 1."""
    echelon = Echelon((form, 0) for form in forms)
    if echelon.rank != size - 1:
        return None
    entries, _ = over_common_denominator(echelon.solution(dict.fromkeys(range(size), 1)).values())
    return _primitive(entries)
