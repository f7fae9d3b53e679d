"""Prose with LaTeX, as HTML with MathML.

The LaTeX may be a stranger's, and latex2mathml passes on markup and links. So its tree is written out
afresh here, from an allow-list. A formula that does not fit the list is shown as its source.
"""

import html
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markupsafe import Markup, escape

from submodcheck.reports.text import clean, shorten, split_prose

_MAX_FORMULA = 2000
_MACRO = re.compile(r"\\(?:[egx]?def|let|(?:re)?new[a-z]+|providecommand|Declare[A-Za-z]+)(?![A-Za-z])")

_TOKENS = {"mi", "mn", "mo", "mtext", "mspace"}
_CONTAINERS = {"mrow", "mstyle", "msqrt", "mpadded", "mphantom", "mtable", "mtr", "mtd"}
_ARITY = {
    **dict.fromkeys(("mfrac", "mroot", "msub", "msup", "munder", "mover"), 2),
    **dict.fromkeys(("msubsup", "munderover"), 3),
}
_LENGTH = re.compile(r"-?[0-9](?:\.[0-9]{1,6})?(?:em|ex|pt|px)?")
_ATTRIBUTES = {
    **dict.fromkeys(("width", "lspace", "rspace", "minsize", "maxsize", "linethickness"), _LENGTH),
    **dict.fromkeys(
        ("stretchy", "fence", "accent", "displaystyle", "movablelimits", "largeop"), re.compile("true|false")
    ),
    **dict.fromkeys(("mathvariant", "form", "columnalign"), re.compile("[a-z-]{1,24}")),
}

_OPENING, _CLOSING = set("([{⟨⌊⌈"), set(")]}⟩⌋⌉")
_INFIX = set("=<>≤≥≠≈⊆⊂∈⇒⟹+−")


def typeset(prose: str) -> Markup:
    """``prose`` as safe HTML."""
    pieces = split_prose(shorten(prose, 10_000))
    return Markup("").join(_formula(text, mark) if mark else clean(text) for text, mark in pieces)


def _formula(latex: str, delimiter: str) -> Markup:
    display = delimiter == "$$"
    try:
        if len(latex) > _MAX_FORMULA or _MACRO.search(latex):  # macros can expand without limit
            raise ValueError(latex)
        (row,) = convert_to_element(latex, display="block" if display else "inline")
        start = '<math displaystyle="true">' if display else "<math>"
        body = "<wbr>".join(f"{start}{''.join(map(_write, part))}</math>" for part in _breakable(row))
    except Exception:  # latex2mathml's errors have no common base
        return Markup('<code class="latex">{}</code>').format(clean(delimiter + latex + delimiter))
    return Markup(f'<span class="display">{body}</span>' if display else body)


def _breakable(row: Element) -> Iterator[list[Element]]:
    """Browsers do not wrap a formula, so cut it where a line may end: after an operator or a wide space."""
    part: list[Element] = []
    depth = 0
    previous = ""
    for index, node in enumerate(row):
        symbol = _text(node)
        depth += (symbol in _OPENING) - (symbol in _CLOSING)
        is_sign = symbol in ("+", "−") and (not index or previous in _OPENING | _INFIX | {","})
        previous = symbol
        if symbol in _INFIX:
            node.set("form", "prefix" if is_sign else "infix")
        if (node.tag, symbol) != ("mi", "&"):  # an alignment mark
            part.append(node)
        may_end = (symbol in _INFIX and not is_sign) or symbol == "," or node.tag in ("mspace", "mtext")
        if may_end and (depth <= 0 or len(part) > 16) and (len(part) > 4 or len(row) > 12):
            yield part
            part = []
    if part:
        yield part


def _write(node: Element) -> str:
    tag, text = node.tag, _text(node)
    if tag not in _TOKENS | _CONTAINERS and _ARITY.get(tag) != len(node):
        raise ValueError(f"malformed or unknown element {tag}")
    if re.match(r"\\[A-Za-z]", text):
        raise ValueError(f"unknown command {text}")
    attributes = {k: v for k, v in node.items() if k in _ATTRIBUTES and _ATTRIBUTES[k].fullmatch(v)}
    if tag == "mo" and text in ("|", "‖", "/"):  # TeX sets these tight; browsers space them as relations
        attributes |= {"lspace": "0", "rspace": "0"}
    elif tag == "mo" and text.isalpha() and len(text) > 1:  # max, exp, rank
        attributes |= {"lspace": "0.1em", "rspace": "0.1em"}
    if tag == "mo" and text in _OPENING | _CLOSING and not attributes.keys() & {"stretchy", "fence"}:
        attributes["stretchy"] = "false"
    if text == "\u29f5":  # latex2mathml's \setminus, which few fonts have
        tag, text = "mo", "∖"
    elif text == "∅":  # not an operator, so it takes no space around it
        tag, attributes = "mi", {"mathvariant": "normal"}
    opening = tag + "".join(f' {name}="{value}"' for name, value in attributes.items())
    return f"<{opening}>{escape(clean(text))}{''.join(map(_write, node))}</{tag}>"


def _text(node: Element) -> str:
    return html.unescape(node.text or "")
