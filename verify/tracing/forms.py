"""Linear forms in a set function's values."""

from collections.abc import Mapping
from typing import Any

from submodcheck.reference.subsets import subset_of
from submodcheck.verify.numbers.text import number_text, set_text

Form = dict[int, Any]
"""Non-zero coefficients by mask. The key :data:`CONSTANT` holds the constant term."""

CONSTANT = -1


def combined(one: Form, other: Form, factor: Any = 1) -> Form:
    """``one + factor * other``."""
    form = dict(one)
    for key, coefficient in other.items():
        if total := form.get(key, 0) + factor * coefficient:
            form[key] = total
        else:
            form.pop(key, None)
    return form


def scaled(form: Form, factor: Any) -> Form:
    return {key: coefficient * factor for key, coefficient in form.items()} if factor else {}


def form_text(form: Mapping[int, Any], *, most: int = 6) -> str:
    """Such as ``f({0,1}) − f({0})``. Positive terms come first."""
    sizes = {abs(coefficient) for coefficient in form.values()}
    if len(form) > 1 and len(sizes) == 1 and (factor := sizes.pop()) < 1:  # a gain divided by a cost
        signs = {key: 1 if coefficient > 0 else -1 for key, coefficient in form.items()}
        gain, cost = form_text(signs, most=most), number_text(1 / factor)
        return f"{number_text(factor)}·({gain})" if "/" in cost else f"({gain})/{cost}"
    text = ""
    for key, coefficient in sorted(form.items(), key=lambda term: (term[1] < 0, term[0] == CONSTANT))[:most]:
        size = number_text(abs(coefficient))
        term = (
            size
            if key == CONSTANT
            else f"{'' if size == '1' else size + '·'}f({set_text(sorted(subset_of(key)))})"
        )
        text += (" − " if coefficient < 0 else " + ") + term
    text = "−" + text[3:] if text.startswith(" −") else text[3:]
    return (text or "0") + " + …" * (len(form) > most)
