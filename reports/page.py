"""Runs as one self-contained HTML page."""

import base64
import hashlib
from collections.abc import Sequence
from importlib.resources import files

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from submodcheck.reports import size_plots, views, witnesses, wording
from submodcheck.reports.atlas import plots as atlas_plots
from submodcheck.reports.atlas.cells import queries
from submodcheck.reports.atlas.downloads import download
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
    environment.globals.update(views=views, view_of=views.view_of, wording=wording, brief=brief)
    environment.globals.update(witnesses=witnesses, picture_of=Picture, size_plots=size_plots)
    environment.globals.update(atlas_plots=atlas_plots, download=download, queries=queries)
    script = _template("page.js")
    with plotter() as plot:
        environment.globals.update(outline=Outline(runs), plot=plot)
        return environment.get_template("page.html").render(
            style=Markup(
                "".join(_template(f"{name}.css") for name in ("page", "guarantee", "proof", "audit", "atlas"))
            ),
            script=Markup(script),
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )


def _template(name: str) -> str:
    """A bare name is in templates/. The views and the atlas keep theirs beside their code."""
    folder, _, file = name.rpartition("/")
    return (files("submodcheck.reports") / (folder or "templates") / file).read_text(encoding="utf-8")
