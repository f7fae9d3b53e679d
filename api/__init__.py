"""Check approximation guarantees of submodular maximisation algorithms against their code.

The names below load on first use, so that importing the package costs nothing.

PYTEST_DONT_REWRITE: without this word, pytest warns if the package was imported before its plugin.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "GuaranteeWarning",
    "InvalidInput",
    "LimitExceeded",
    "Result",
    "Run",
    "__version__",
    "assert_guarantee",
    "assert_matroid",
    "assert_submodular",
    "atlas",
    "audit",
    "fuzz",
    "load",
    "prove",
    "prove_inequality",
    "replay",
    "report",
    "save",
    "solve",
    "verify_paper",
]

_HOMES = {
    "GuaranteeWarning": ("submodcheck.cautions", "GuaranteeWarning"),
    "InvalidInput": ("submodcheck.reference.errors", "InvalidInput"),
    "LimitExceeded": ("submodcheck.reference.errors", "LimitExceeded"),
    "Result": ("submodcheck.verify.results", "Result"),
    "Run": ("submodcheck.verify.results", "Run"),
    "__version__": ("submodcheck.release", "VERSION"),
    "assert_guarantee": ("submodcheck.testing.asserting", "assert_guarantee"),
    "assert_matroid": ("submodcheck.auditing", "assert_matroid"),
    "assert_submodular": ("submodcheck.auditing", "assert_submodular"),
    "atlas": ("submodcheck.surveying", "atlas"),
    "audit": ("submodcheck.auditing", "audit"),
    "fuzz": ("submodcheck.fuzzing", "fuzz"),
    "load": ("submodcheck.reports", "read_json"),
    "prove": ("submodcheck.proving", "prove"),
    "prove_inequality": ("submodcheck.proving_inequalities", "prove_inequality"),
    "replay": ("submodcheck.replaying", "replay"),
    "report": ("submodcheck.reporting", "report"),
    "save": ("submodcheck.reports", "write_json"),
    "solve": ("submodcheck.solving.solve", "solve"),
    "verify_paper": ("submodcheck.verify", "verify_paper"),
}

if TYPE_CHECKING:
    from submodcheck.auditing import assert_matroid, assert_submodular, audit
    from submodcheck.cautions import GuaranteeWarning
    from submodcheck.fuzzing import fuzz
    from submodcheck.proving import prove
    from submodcheck.proving_inequalities import prove_inequality
    from submodcheck.reference.errors import InvalidInput, LimitExceeded
    from submodcheck.replaying import replay
    from submodcheck.reporting import report
    from submodcheck.reports import read_json as load
    from submodcheck.reports import write_json as save
    from submodcheck.solving.solve import solve
    from submodcheck.surveying import atlas
    from submodcheck.testing.asserting import assert_guarantee
    from submodcheck.verify import verify_paper
    from submodcheck.verify.results import Result, Run

    __version__: str
else:  # hidden from type checkers, which would otherwise accept any misspelt name

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module, attribute = _HOMES[name]
        return getattr(import_module(module), attribute)

    def __dir__() -> list[str]:
        return list(__all__)
