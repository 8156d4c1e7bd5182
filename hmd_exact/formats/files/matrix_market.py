"""Matrix Market files: .mtx for matrices and .ttx for tensors.

SciPy's reader is of no use here, as it rounds every decimal to a binary float.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from math import prod

from ...exact.tensor import Origin, Tensor
from .. import input_limits
from ..common.assembly import assemble
from ..common.context import Context
from ..common.scalars import Scalar
from ..read_errors import ReadError, quoted
from ..text.index_lines import Fields, column_major, complex_values
from ..text.preprocessor import blanked, without_comments

BANNER = re.compile(r"(?:[^\n]{0,500}\n){0,20}?[ \t]*(%%?MatrixMarket\b)([^\n%#]*)", re.IGNORECASE)

_NUMBERS = {"real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2, "pattern": 0}
_MIRRORS: dict[str, Callable[[Scalar], Scalar]] = {
    "symmetric": lambda x: x,
    "skew-symmetric": lambda x: (-x[0], -x[1], x[2]),
    "hermitian": lambda x: (x[0], -x[1], x[2]),
}
_WORDS = (
    ("matrix", "tensor", "vector"),
    ("coordinate", "array"),
    tuple(_NUMBERS),
    ("general", *_MIRRORS),
)


def read_matrix_market(text: str, context: Context) -> Tensor:
    (kind, layout, field, symmetry), end = _banner(text)
    fields = Fields(without_comments(blanked(text, 0, end), context), context)
    offset, shape = fields.offset(0), fields.naturals("the sizes")
    count = shape.pop() if layout == "coordinate" else 0
    if not shape or (kind == "matrix" and len(shape) < 2):
        raise ReadError("this line should hold the sizes, and for coordinates their count", offset)
    if symmetry != "general" and (len(shape) != 2 or shape[0] != shape[1]):
        raise ReadError(f"only a square matrix can be {symmetry}", offset)
    origin = Origin("Matrix Market " + ("matrix" if len(shape) == 2 else "tensor"))
    if layout == "coordinate":
        columns, values = fields.records(len(shape), _NUMBERS[field], count)
        positions = fields.positions(shape, columns, [1] * len(shape))
    else:
        input_limits.check_dense(shape)
        if symmetry == "general":
            values = _dense_values(fields, prod(shape), _NUMBERS[field], lenient=kind == "tensor")
            return column_major(shape, values, origin)
        n, below = shape[0], symmetry == "skew-symmetric"
        values = _dense_values(fields, n * (n + 1) // 2 - n * below, _NUMBERS[field])
        positions = [i * n + j for j in range(n) for i in range(j + below, n)]
    if symmetry != "general":
        _mirror(shape[0], values, positions, symmetry, fields)
    return assemble(shape, values, positions, origin)


def _banner(text: str) -> tuple[list[str], int]:
    banner = BANNER.match(text)
    words = banner[2].lower().split() if banner else []
    if banner is None or len(words) != len(_WORDS):
        cause = "the first line should be like %%MatrixMarket matrix coordinate real general"
        raise ReadError(cause, banner.start(1) if banner else 0)
    for word, choices in zip(words, _WORDS, strict=True):
        if word not in choices:
            cause = f"{quoted(word)} should be one of {', '.join(choices)}"
            raise ReadError(cause, banner.start(2) + banner[2].lower().index(word))
    if words[2] == "pattern" and (words[1] == "array" or words[3] == "skew-symmetric"):
        raise ReadError("a pattern is neither an array nor skew-symmetric", banner.start(1))
    return words, banner.end()


def _dense_values(
    fields: Fields, count: int, numbers: int, *, lenient: bool = False
) -> list[Scalar]:
    """The values of the array layout. `fields` stays at the first."""
    ahead = Fields(fields.text, fields.context, fields.at)
    parts = ahead.numbers(count * numbers)
    if lenient and ahead.peek():
        # TACO defines .ttx, and its own files have such a surplus.
        fields.context.convention(
            f"the file has more values than the {count} that its sizes call for: "
            "as in TACO, the rest are ignored"
        )
    else:
        ahead.check_end()
    return complex_values([parts[k::numbers] for k in range(numbers)])


def _mirror(
    n: int, values: list[Scalar], positions: list[int], symmetry: str, fields: Fields
) -> None:
    """Append the entries that the symmetry implies."""
    mirror = _MIRRORS[symmetry]
    opposite = [at % n * n + at // n for at in positions]
    cause = f"this entry and its mirror image are both given, but the file is {symmetry}"
    fields.check_distinct(list(map(min, positions, opposite)), cause)
    for k, at in enumerate(opposite):
        if at != positions[k]:
            values.append(mirror(values[k]))
            positions.append(at)
        elif mirror(values[k]) != values[k]:
            cause = f"a {symmetry} matrix cannot have this on its diagonal"
            raise ReadError(cause, fields.offset(k))
