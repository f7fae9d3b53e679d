"""The versions that a run records, so that it can be reproduced."""

import platform
from importlib import metadata

_PACKAGES = ("submodcheck", "hypothesis", "numpy", "pulp", "highspy")


def versions() -> dict[str, str]:
    """The versions of Python and of the packages that can change a result."""
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in _PACKAGES}
