"""Extreme rays of the cone of non-negative submodular functions, as exact integer tables."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from submodcheck.reference.elimination import Echelon
from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.scalars import over_common_denominator

Form = dict[int, int]
"""A linear form in a function's values: coefficients by mask."""

Ray = tuple[int, ...]

LARGEST_ENTRY = 1000


@dataclass(frozen=True)
class Cone:
    """The non-negative submodular functions on n elements that have the given properties."""

    n: int
    monotone: bool = False
    normalized: bool = False
    symmetric: bool = False

    def __post_init__(self) -> None:
        if self.monotone and self.symmetric:
            raise InvalidInput("monotone and symmetric exclude each other: only constants are both")

    @property
    def is_zero(self) -> bool:
        """Whether the zero function is the only member."""
        return self.normalized and self.n <= int(self.symmetric)

    def equations(self) -> list[Form]:
        """The forms that are 0 on the cone."""
        full = (1 << self.n) - 1
        forms = [{S: 1, full ^ S: -1} for S in range(full) if full ^ S > S] if self.symmetric else []
        return [{0: 1}, *forms] if self.normalized else forms

    def inequalities(self) -> list[Form]:
        """The forms that are at least 0 on the cone. The first 2^n are the values themselves."""
        masks, bits = range(1 << self.n), [1 << e for e in range(self.n)]
        forms = [{S: 1} for S in masks]
        if self.monotone:
            forms += [{masks[-1]: 1, masks[-1] ^ i: -1} for i in bits]
        for i, j in combinations(bits, 2):
            forms += [{S | i: 1, S | j: 1, S | i | j: -1, S: -1} for S in masks if not S & (i | j)]
        return forms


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
    columns = [[S, size - 1 - S] for S in range(size // 2)] if cone.symmetric else [[S] for S in range(size)]
    rates = np.array([matrix[:, tied].sum(axis=1) for tied in columns[int(cone.normalized) :]]).T
    sizes = np.array([S.bit_count() for S in range(size)])
    point = sizes * ((2 * cone.n if cone.monotone else cone.n + (not cone.symmetric)) - sizes)
    return matrix @ (point + (not cone.normalized)), rates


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
