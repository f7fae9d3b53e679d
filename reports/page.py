"""Runs as one self-contained HTML page."""

import base64
import hashlib
from collections.abc import Sequence
from importlib.resources import files

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from submodcheck.reports import atlas_plots, audits, guarantees, proofs, size_plots, witnesses, wording
from submodcheck.reports.atlas_cells import queries
from submodcheck.reports.downloads import download
from submodcheck.reports.lessons import MAX_TEST
from submodcheck.reports.mathml import typeset
from submodcheck.reports.outline import Outline
from submodcheck.reports.pictures import Picture
from submodcheck.reports.plots import plotter
from submodcheck.reports.text import clean, count, shorten, source_code
from submodcheck.verify.numbers.text import brief
from submodcheck.verify.results import Run


def render(runs: Sequence[Run]) -> str:
    """The page for ``runs``. The same runs always give the same text."""
    environment = Environment(
        loader=FunctionLoader(_template),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else clean(value),
    )
    environment.filters.update(typeset=typeset, shorten=shorten, counted=count, thousands="{:,}".format)
    environment.filters.update(source_code=source_code)
    environment.globals.update(audits=audits, atlas_plots=atlas_plots, download=download, queries=queries)
    environment.globals.update(brief=brief)
    environment.globals.update(guarantees=guarantees, size_plots=size_plots, witnesses=witnesses)
    environment.globals.update(picture_of=Picture, proofs=proofs, MAX_TEST=MAX_TEST)
    script = _template("page.js")
    with plotter() as plot:
        environment.globals.update(outline=Outline(runs), wording=wording, plot=plot)
        return environment.get_template("page.html").render(
            style=Markup(
                "".join(_template(f"{name}.css") for name in ("page", "guarantee", "proof", "audit", "atlas"))
            ),
            script=Markup(script),
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )


def _template(name: str) -> str:
    return (files("submodcheck.reports") / "templates" / name).read_text(encoding="utf-8")
