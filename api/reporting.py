"""``submodcheck.report``: stored or fresh results as one page."""

import os
from collections.abc import Iterable

from submodcheck.choices import REPORT_PATH
from submodcheck.outputs import Outputs, merged
from submodcheck.reference.errors import InvalidInput
from submodcheck.reports import read_json
from submodcheck.reports.files import StrPath
from submodcheck.verify.results import Run


def report(
    sources: Run | StrPath | Iterable[Run | StrPath],
    *,
    html: StrPath | None = REPORT_PATH,
    json: StrPath | None = None,
) -> Run:
    """Write one page for ``sources``, each a run or the path of a stored one, and return them as one run.

    ``json`` also stores that run. Nothing is checked again.
    """
    listed = list(sources) if isinstance(sources, Iterable) and not isinstance(sources, str) else [sources]
    if not listed:
        raise InvalidInput("there is nothing to report; give at least one run or result file")
    for source in listed:
        if not isinstance(source, Run | str | os.PathLike):
            raise InvalidInput(f"a source must be a Run or a path, got {type(source).__name__}")
    outputs = Outputs(json=json, html=html, inputs=[path for path in listed if not isinstance(path, Run)])
    runs = [source if isinstance(source, Run) else read_json(source) for source in listed]
    outputs.write(runs)
    return merged(runs)
