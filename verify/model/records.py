"""What the record of a published algorithm claims of its code, in the form in which users state a claim."""

from submodcheck.reference import Published
from submodcheck.verify.results import Guarantee


def guarantee_of(record: Published, kind: str | None = None) -> Guarantee:
    """Its ratio and queries under ``kind``, or else under the constraint at which it is measured."""
    return Guarantee(
        target=record.name,
        constraint=kind or record.constraints[0],
        ratio=record.ratio,
        monotone=record.monotone,
        eps=record.eps,
        queries=record.queries,
    )
