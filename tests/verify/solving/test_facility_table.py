import random
from fractions import Fraction

import numpy as np
import pytest

from submodcheck.reference import Cardinality, FacilityLocation
from submodcheck.reference.subsets import all_subsets
from submodcheck.verify import optimum

NUMBERS = {
    "uniform": lambda rng: rng.random(),
    "float32": lambda rng: float(np.float32(rng.random())),
    "gaussian kernel": lambda rng: 2 ** -rng.uniform(0, 30),
    "wide": lambda rng: 2 ** -rng.uniform(0, 120),
    "extreme": lambda rng: 10 ** rng.uniform(-300, 300),
    "ties broken by a speck": lambda rng: rng.choice([1.0, 2.0**-53, 2.0**-200, 0.0, 0.0]),
    "subnormal": lambda rng: rng.randint(0, 2**54) * 5e-324,
    "mixed with fractions": lambda rng: rng.choice([Fraction(1, 3), 0.1, 2]),
    "zero": lambda rng: 0.0,
}


@pytest.mark.parametrize("number", NUMBERS.values(), ids=NUMBERS)
@pytest.mark.parametrize(("n", "customers"), [(7, 3), (10, 8)])
def test_a_table_of_floats_is_rounded_once(number, n, customers):
    rng = random.Random(n)
    f = FacilityLocation([[number(rng) for _ in range(n)] for _ in range(customers)])
    assert list(f.table().values) == [f(S) for S in all_subsets(n)]


def test_the_optimum_of_a_numpy_matrix():
    matrix = np.random.default_rng(0).random((16, 16))
    pairs = np.maximum(matrix[:, :, None], matrix[:, None, :]).sum(axis=0)
    best = optimum(FacilityLocation(matrix), Cardinality(16, 2))
    assert best.value == pytest.approx(pairs.max(), rel=1e-14)
    assert best.elements == set(np.unravel_index(pairs.argmax(), pairs.shape))
