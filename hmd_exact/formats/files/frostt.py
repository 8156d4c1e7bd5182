"""FROSTT .tns files: the indices and the value of one entry on each line."""

from __future__ import annotations

from ...exact.tensor import Origin, Tensor
from .. import input_limits
from ..common.assembly import assemble
from ..common.context import Context
from ..read_errors import ReadError
from ..text.index_lines import Fields

FROSTT = "FROSTT tensor"


def read_frostt(text: str, context: Context) -> Tensor:
    fields = Fields(text, context)
    stated, count = _header(fields)
    order = len(stated) or len(fields.peek()) - 1
    if order < 1:
        cause = "a line holds indices and then a value, separated by spaces"
        raise ReadError(cause, fields.offset(0))
    input_limits.check_axes(order)
    columns, values = fields.records(order, 1, count)
    bases = [context.options.index_base or 0] * order
    if context.options.index_base is None:
        # As in SPLATT, which defines the format, each mode has its own first index.
        bases = [int(all(column)) for column in columns]
        bases = [min(bases)] * order if context.options.mirror else bases
        if len(set(bases)) > 1:
            context.convention(
                f"the modes count from {', '.join(map(str, bases))}: each from 0 only if it has "
                "an index 0. --index-base 0 counts all from 0"
            )
    shape = stated or [max(1, max(x) + 1 - base) for x, base in zip(columns, bases, strict=True)]
    positions = fields.positions(shape, columns, bases)
    return assemble(shape, values, positions, Origin(FROSTT))


def _header(fields: Fields) -> tuple[list[int], int | None]:
    """The sizes and the number of entries, which the extended format states on two first lines."""
    ahead = Fields(fields.text, fields.context)
    first, second, third = ahead.line(), ahead.line(), ahead.line()
    if len(first) not in (1, 2) or first[0] != str(len(second)) or len(third) != len(second) + 1:
        return [], None
    _, *count = fields.naturals("the order and the number of entries")
    return fields.naturals("the sizes"), count[0] if count else None
