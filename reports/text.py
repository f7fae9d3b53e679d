"""Other people's text, made safe and short enough to show."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

# Control characters but the line break, direction overrides and lone surrogates.
_UNSAFE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_FORMULA = re.compile(r"\\\$|\$\$((?:\\.|[^$\\])++)\$\$|\$((?:\\.|[^$\\])++)\$", re.DOTALL)

_SYMBOLS = {
    **{"ge": "≥", "geq": "≥", "le": "≤", "leq": "≤", "ne": "≠", "neq": "≠", "approx": "≈", "to": "→"},
    **{"cup": "∪", "cap": "∩", "vee": "∨", "wedge": "∧", "in": "∈", "notin": "∉", "setminus": "∖"},
    **{"subseteq": "⊆", "subset": "⊂", "supseteq": "⊇", "emptyset": "∅", "varnothing": "∅", "mid": "|"},
    **{"sum": "Σ", "prod": "Π", "nabla": "∇", "partial": "∂", "cdot": "·", "times": "×", "infty": "∞"},
    **{"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "epsilon": "ε", "varepsilon": "ε"},
    **{"eta": "η", "lambda": "λ", "mu": "μ", "theta": "θ", "zeta": "ζ", "dots": "…", "ldots": "…"},
    **{name: name for name in ("max", "min", "exp", "log", "ln", "Pr")},
    **dict.fromkeys(("left", "right", "big", "bigl", "bigr", "Big", "Bigl", "Bigr", "!"), ""),
    **dict.fromkeys(("quad", "qquad", ",", ";", " "), " "),
    **{"{": "{", "}": "}", "lvert": "|", "rvert": "|"},
}
_ARGUMENT = r"\s*(\{[^{}]*\}|\w)"
_FONT = re.compile(r"\\(?:math(?:rm|bb|bf|cal|it|sf)|text|operatorname)(?![A-Za-z])" + _ARGUMENT)
_FRACTION = re.compile(r"\\[dt]?frac" + _ARGUMENT * 2)


def clean(text: object) -> str:
    """``text`` with whatever could steer a terminal spelt out, as in ``\\x1b``."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], str(text))


def source_code(text: str) -> str:
    """Code with its tabs as spaces, which :func:`clean` would otherwise spell out."""
    return text.expandtabs(4).rstrip()


def shorten(text: str, limit: int = 600) -> str:
    """``text``, cut to about ``limit`` characters, saying how much is left out."""
    if len(text) <= limit + 40:
        return text
    return f"{text[:limit]} … ({len(text) - limit:,} more characters)"


def count(number: int, noun: str, plural: str = "") -> str:
    """``"1 case"``, ``"1,200 cases"``."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def more(number: int, noun: str) -> str:
    """``"and 2 more cases"``, or nothing if there are none."""
    return f"and {count(number, 'more ' + noun)}" if number > 0 else ""


def sentences(*parts: str) -> str:
    """Those of ``parts`` that are not empty, as one paragraph."""
    return " ".join(filter(None, parts))


def consecutive(values: Iterable[int]) -> list[list[int]]:
    """The runs of consecutive numbers, in rising order."""
    runs = groupby(enumerate(sorted(values)), key=lambda pair: pair[1] - pair[0])
    return [[value for _, value in run] for _, run in runs]


def ranges(values: Iterable[int]) -> str:
    """``"1 to 7, 10, 12"``."""
    names = (f"{r[0]} to {r[-1]}" if len(r) > 2 else ", ".join(map(str, r)) for r in consecutive(values))
    return shorten(", ".join(names), 200)


def split_prose(prose: str) -> Iterator[tuple[str, str]]:
    """The pieces of a prose field, each with its delimiter: ``""`` for words, ``"$"`` or ``"$$"``."""
    position = 0
    for match in _FORMULA.finditer(prose):
        yield prose[position : match.start()], ""
        yield (match[1], "$$") if match[1] else (match[2], "$") if match[2] else ("$", "")
        position = match.end()
    yield prose[position:], ""


def plain_prose(prose: str) -> str:
    """A prose field for the terminal: common LaTeX becomes symbols, and the rest stays as written."""
    return "".join(_plain_formula(piece) if delimiter else piece for piece, delimiter in split_prose(prose))


def _plain_formula(latex: str) -> str:
    def operand(argument: str) -> str:
        inner = argument.strip("{}")
        return inner if re.fullmatch(r"[0-9.]+|\\?[A-Za-z]+", inner) else f"({inner})"

    latex = _FONT.sub(lambda match: "\0" + match[1].strip("{}"), latex)  # \0 ends a preceding command
    latex = _FRACTION.sub(lambda match: f"({operand(match[1])}/{operand(match[2])})", latex)
    latex = re.sub(r"\\([A-Za-z]+|.)", lambda match: _SYMBOLS.get(match[1], match[0]), latex)
    return " ".join(latex.replace("\0", "").split())
