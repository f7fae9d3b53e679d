"""A file's bytes, unpacked if it is gzipped."""

import gzip
import io
import re
import zlib

from submodcheck.reference.errors import InvalidInput, LimitExceeded

SIZE_LIMIT = 128 << 20

_ARCHIVE = re.compile(
    rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|.{257}ustar[\0 ]", re.DOTALL
)
_OFFICE = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def load(path: str) -> bytes:
    name = repr(path)
    try:
        with open(path, "rb") as stream:
            data = _capped(stream, name)
    except LimitExceeded:
        raise
    except (OSError, ValueError) as error:
        raise InvalidInput(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from None
    if data.startswith(b"\x1f\x8b"):
        try:
            data = _capped(gzip.GzipFile(fileobj=io.BytesIO(data)), f"{name}, unpacked,")
        except (OSError, EOFError, zlib.error):
            raise InvalidInput(f"{name} is compressed with gzip, but is truncated or damaged") from None
    if data.startswith(_OFFICE):
        raise InvalidInput(f"{name} is a workbook or a zip archive; save it as CSV or .npy, or unpack it")
    if _ARCHIVE.match(data):
        raise InvalidInput(f"{name} is compressed or is an archive; unpack it first")
    return data


def _capped(stream: io.BufferedIOBase, name: str) -> bytes:
    whole = io.BytesIO()
    while chunk := stream.read(1 << 16):
        whole.write(chunk)
        if whole.tell() > SIZE_LIMIT:
            raise LimitExceeded(f"{name} is larger than the limit of {SIZE_LIMIT >> 20} MiB")
    return whole.getvalue()
