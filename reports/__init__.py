"""Results as JSON, as an HTML page and in the terminal. Nothing here computes a verdict."""

from submodcheck.reports.files import check_writable
from submodcheck.reports.storage import read_json, write_json

__all__ = ["check_writable", "read_json", "write_json"]
