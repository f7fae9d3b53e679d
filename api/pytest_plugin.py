"""The pytest plugin. Every pytest run loads it, so it imports the rest of submodcheck only when asked to."""

import argparse
import math
import os
import shlex
from collections.abc import Generator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from submodcheck.verify.results import Run

sessions: list["Session"] = []
"""The runs of pytest that were given one of our options, the innermost last."""

_ATTRIBUTE = "submodcheck_runs"


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("submodcheck", "checks made with submodcheck.assert_guarantee and its siblings")
    group.addoption("--submodcheck-html", metavar="PATH", help="Write the report on every guarantee.")
    group.addoption("--submodcheck-json", metavar="PATH", help="Write their results as JSON.")
    group.addoption("--submodcheck-seconds", metavar="S", type=_seconds, help="Give each search this time.")
    group.addoption("--submodcheck-seed", metavar="N", type=_seed, help="Give each search this seed.")


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be a positive number, got {text!r}")


def _seed(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"must be a whole number, 0 or more, got {text!r}")
    return int(text)


def pytest_configure(config: pytest.Config) -> None:
    options = {name: config.getoption(f"submodcheck_{name}") for name in ("html", "json", "seconds", "seed")}
    if any(value is not None for value in options.values()):
        session = Session(config, **options)
        config.pluginmanager.register(session)
        sessions.append(session)
        config.add_cleanup(lambda: sessions.remove(session))


class Session:
    """Carries each test's results on its report, which reaches the main process under pytest-xdist too."""

    def __init__(
        self,
        config: pytest.Config,
        html: str | None,
        json: str | None,
        seconds: float | None,
        seed: int | None,
    ) -> None:
        self.overrides = {k: v for k, v in {"seconds": seconds, "seed": seed}.items() if v is not None}
        self._wanted = html is not None or json is not None
        self._outputs = None
        self._test, self._pending = "", list[str]()
        self._received: list[tuple[str, str]] = []
        self._lines: list[str] = []
        if self._wanted and not hasattr(config, "workerinput"):
            from submodcheck.outputs import Outputs
            from submodcheck.reference.errors import InvalidInput

            folder = config.invocation_params.dir  # tests may change the current one
            tests = [folder / argument.partition("::")[0] for argument in config.args]
            json, html = (path and os.path.join(folder, path) for path in (json, html))
            try:
                self._outputs = Outputs(json=json, html=html, inputs=tests)
            except InvalidInput as error:
                raise pytest.UsageError(f"submodcheck: {error}") from None
            if any(path and path.endswith(".py") for path in (json, html)):
                raise pytest.UsageError("submodcheck: an output cannot be a .py file; is its PATH missing?")

    def record(self, run: "Run") -> None:
        """Called by ``assert_guarantee``."""
        if self._wanted and self._test:
            from submodcheck.collecting import packed

            self._pending.append(packed(run))

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        self._test = nodeid

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if self._pending:  # not in user_properties, which JUnit XML would copy
            setattr(report, _ATTRIBUTE, self._pending)
            self._pending = []
        return report

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if self._outputs:
            self._received += [(report.nodeid, run) for run in getattr(report, _ATTRIBUTE, ())]

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if self._outputs is None or session.config.getoption("collectonly"):
            return
        from submodcheck.collecting import gathered
        from submodcheck.reference.errors import InvalidInput

        interrupted = [(self._test, run) for run in self._pending]
        command = shlex.join(["pytest", *map(str, session.config.invocation_params.args)])
        run = gathered([*self._received, *interrupted], command)
        if not run.results:
            self._lines.append(
                "submodcheck: no test called assert_guarantee, assert_submodular or assert_matroid"
            )
        try:
            self._outputs.write([run])
        except InvalidInput as error:
            self._lines.append(f"submodcheck: {error}")
            session.exitstatus = session.exitstatus or pytest.ExitCode.USAGE_ERROR
            return
        paths = {"results": self._outputs.json, "report": self._outputs.html}
        self._lines += [f"submodcheck {label}: {os.path.abspath(p)}" for label, p in paths.items() if p]

    def pytest_terminal_summary(self, terminalreporter: "pytest.TerminalReporter") -> None:
        for line in self._lines:
            terminalreporter.write_line(line)
