"""One result told in full, as plain text."""

from submodcheck.reports import wording
from submodcheck.reports.text import clean
from submodcheck.reports.views import view_of
from submodcheck.reports.views.layout import Layout
from submodcheck.verify.results import Result


def describe(result: Result) -> str:
    """The claim, its verdict, both sides on its worst instance, and the command that replays it."""
    view_of(result).tell(result, layout := Layout())
    lines = ((" " * indent + label + text).replace("\n", "\n    ") for label, text, indent in layout.lines)
    return "\n".join([heading(result), *lines])


def heading(result: Result) -> str:
    return clean(f"{view_of(result).status(result).phrase(loud=True)}: {wording.named_title(result)}")
