import math
from fractions import Fraction

import pytest

from submodcheck.reference import Cardinality, InvalidInput
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.numbers.formulas import Formula, Undefined, as_formula_text
from submodcheck.verify.results import Guarantee


def value(text):
    return Formula(text, "the ratio")(n=6, k=3, eps=Fraction(1, 10))


@pytest.mark.parametrize(
    ("text", "exact"),
    [
        ("1/4", "1/4"),
        ("0.1+0.2", "3/10"),
        ("1-(1-1/k)^k", "19/27"),
        ("0.25 − 2*ε", "1/20"),
        ("2**-k + 1e-3", "63/500"),
        ("min(k/n, sqrt(1/9))", "1/3"),
        ("ceil(n/k*log(1/eps))", "5"),
    ],
)
def test_rational_arithmetic_is_exact(text, exact):
    assert value(text).low == value(text).high == Fraction(exact)


@pytest.mark.parametrize(
    ("text", "near"),
    [
        ("1-1/e", 1 - 1 / math.e),
        ("(2*e-2)/(13*e-9)", (2 * math.e - 2) / (13 * math.e - 9)),
        ("1-1/sqrt(e)", 1 - math.exp(-0.5)),
        ("1-e**(-k/n)", 1 - math.exp(-0.5)),
        ("(1-e)**2*exp(-2)", (1 - 1 / math.e) ** 2),
    ],
)
def test_irrational_arithmetic_is_enclosed(text, near):
    assert 0 < value(text).high - value(text).low < 1e-18
    assert float(value(text)) == pytest.approx(near)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "2e",
        "x",
        "__import__('os')",
        "n.real",
        "[1]",
        "True",
        "'1'",
        "1 if n else 0",
        "1e999999",
        "0x10",
        "1j",
        "log(1, 2)",
        "1+" * 200 + "1",
        "1\x00",
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(InvalidInput, match="the ratio"):
        Formula(text, "the ratio")


@pytest.mark.parametrize("text", ["1/(k-3)", "9**9**9**9", "log(0)", "sqrt(-1)", "exp(1e9)"])
def test_a_formula_can_have_no_value(text):
    with pytest.raises(Undefined):
        value(text)


@pytest.mark.parametrize(
    ("number", "text"),
    [(1 / 3, "1/3"), (1 - (1 - 1 / 3) ** 3, "19/27"), (0.1, "0.1"), (Fraction(2, 5), "2/5"), (1, "1")],
)
def test_a_rounded_float_means_its_fraction(number, text):
    assert as_formula_text(number, "ratio") == text


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ({"constraint": "graph"}, "constraint must be one of"),
        ({"ratio": "2"}, "between 0 and 1"),
        ({"ratio": "1/0"}, "has no value"),
        ({"ratio": "1/2-eps"}, "uses eps"),
        ({"eps": "1/n"}, "must be a number"),
        ({"n": 0}, "n must be at least 1"),
        ({"n": 2, "k": 3}, "more than the n = 2"),
        ({"constraint": "none", "k": 1}, "k has no meaning"),
        ({"monotone": True, "symmetric": True}, "exclude each other"),
        ({"timeout": 0}, "timeout must be positive"),
    ],
)
def test_a_senseless_guarantee_is_refused(stated, message):
    with pytest.raises(InvalidInput, match=message):
        Specification(Guarantee(**{"target": "t", "constraint": "cardinality", **stated}))


def test_a_given_constraint_fixes_the_size():
    spec = Specification(Guarantee(target="t", constraint="cardinality", ratio="k/n"), Cardinality(4, 3))
    assert (spec.stated.n, spec.stated.k, spec.ratio(spec.fixed).low) == (4, 3, Fraction(3, 4))
