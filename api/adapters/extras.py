"""Importing a library that only an optional extra installs."""

import functools
import importlib
import warnings
from types import ModuleType

from submodcheck.reference import InvalidInput


@functools.cache
def library(module: str, extra: str) -> ModuleType:
    """Raises InvalidInput, with the line that installs ``extra``, if ``module`` cannot be imported."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return importlib.import_module(module)
    except ImportError as error:
        raise InvalidInput(
            f"this needs the optional extra {extra} ({error}); in submodcheck's folder, run: "
            f'pip install ".[{extra}]"'
        ) from None
