"""The functions and constructors allowed in text, such as sqrt and Matrix."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import prod

from .. import input_limits
from ..common import scalars
from ..read_errors import ReadError
from . import terms
from .terms import Array, Term, Value

_MATRICES = "matrix ImmutableMatrix ImmutableDenseMatrix MutableDenseMatrix"
_ARRAYS = (
    "Array array asarray tensor vector MatrixForm ImmutableDenseNDimArray MutableDenseNDimArray"
)


def as_term(value: Value) -> Term:
    if isinstance(value, Array):
        raise ReadError("a list cannot stand here", value.at)
    return value


def _natural(value: Value) -> int:
    if isinstance(value, terms.Constant) and value.value[1:] == (0, 1):
        number = value.value[0]
        if 0 <= number < 10**input_limits.INDEX_DIGITS:
            return number
    raise ReadError("an index or a size must be a nonnegative integer", value.at)


def _fixed_arguments(count: int, arguments: list[Value], at: int | None) -> list[Term]:
    if len(arguments) != count:
        raise ReadError(f"this function takes {count} argument{'s' * (count > 1)}", at)
    return [as_term(argument) for argument in arguments]


def _root(arguments: list[Value], at: int, order: int = 2) -> Value:
    return terms.Power(_fixed_arguments(1, arguments, at)[0], terms.Constant((1, 0, order)), at)


def _inverse(arguments: list[Value], at: int) -> Value:
    return terms.reciprocal(_fixed_arguments(1, arguments, at)[0])


def _ratio(arguments: list[Value], at: int) -> Value:
    if len(arguments) == 1:
        return arguments[0]
    numerator, denominator = _fixed_arguments(2, arguments, at)
    return terms.Multiply([numerator, terms.reciprocal(denominator)], at)


def _same(arguments: list[Value], at: int) -> Value:
    return _fixed_arguments(1, arguments, at)[0]


def _integer(arguments: list[Value], at: int) -> Value:
    number = _same(arguments, at)
    if (
        not isinstance(number, terms.Constant)
        or number.value[1]
        or number.value[0] % number.value[2]
    ):
        raise ReadError("an integer is expected here", at)
    return number


def _complex(arguments: list[Value], at: int) -> Value:
    real, imag = _fixed_arguments(2, arguments, at)
    return terms.Add([real, terms.Multiply([terms.Constant(scalars.UNIT), imag], at)], at)


def _basis(arguments: list[Value], at: int) -> Value:
    return terms.Basis(tuple(map(_natural, arguments)), at)


def _subscript(arguments: list[Value], at: int) -> Value:
    letter, *indices = arguments
    if not isinstance(letter, terms.Name):
        raise ReadError("only a variable takes a subscript", at)
    return terms.Name("_".join([letter.name, *(str(_natural(i)) for i in indices)]), at)


def _array(arguments: list[Value], at: int) -> Value:
    """Matrix(rows), with the sizes that Sage, SymPy and Maple allow before them."""
    *sizes, rows = arguments
    if not isinstance(rows, Array):
        raise ReadError("the last argument must be the list of entries or of rows", rows.at)
    if sizes and isinstance(ring := sizes[0], terms.Name):
        cause = f"the ring {ring.name} is not known to contain ℚ: declare it, or leave it out"
        raise ReadError(cause, ring.at)
    if not sizes:
        return rows
    height, *widths = map(_natural, sizes)
    if height and not isinstance(rows[0], Array) and len(rows) % height == 0:
        step = len(rows) // height
        rows = Array([Array(rows[k : k + step], at) for k in range(0, len(rows), step)], at)
    first = rows[0]
    if len(rows) != height or not isinstance(first, Array) or widths not in ([], [len(first)]):
        raise ReadError("the entries do not fill a matrix of the stated size", at)
    return rows


def _matrix(arguments: list[Value], at: int) -> Value:
    rows = _array(arguments, at)
    if isinstance(rows, Array) and isinstance(row := rows[0], Array) and isinstance(row[0], Array):
        raise ReadError("a matrix written in blocks is not read", at)
    return rows


def _capital_matrix(arguments: list[Value], at: int) -> Value:
    rows, given = _matrix(arguments, at), arguments[-1]
    if (
        len(arguments) == 2
        and rows is not given
        and isinstance(given, Array)
        and _natural(arguments[0]) ** 2 != len(given)
    ):
        cause = "this size counts the rows in Sage and the columns in Magma: give both sizes"
        raise ReadError(cause, arguments[0].at)
    return rows


def _cat(arguments: list[Value], at: int) -> Value:
    """MATLAB's cat(3, A, B, …), whose last axis counts the matrices."""
    axis, *pages = arguments
    if _natural(axis) != 3 or not pages:
        raise ReadError("of MATLAB's cat, only cat(3, A, B, …) is read", at)
    # To MATLAB, [1 2] is a matrix with one row.
    pages = [
        x if isinstance(x, Array) and isinstance(x[0], Array) else Array([x], at) for x in pages
    ]
    return entrywise(lambda entries: Array(entries, at), pages)


def reshaped(array: Value, sizes: Value) -> Value:
    """NumPy's array.reshape(sizes), in which the last index runs fastest."""
    flat, shape = [array], []
    while len({len(x) if isinstance(x, Array) else 0 for x in flat}) == 1 and isinstance(
        flat[0], Array
    ):
        flat = [entry for row in flat if isinstance(row, Array) for entry in row]
    for size in sizes if isinstance(sizes, Array) else [sizes]:
        is_free = isinstance(size, terms.Constant) and size.value == scalars.MINUS_ONE
        shape.append(-1 if is_free else _natural(size))
    known: int = prod(map(abs, shape))
    if shape.count(-1) == 1 and known:
        shape[shape.index(-1)] = len(flat) // known
    if min(shape) < 1 or prod(shape) != len(flat):
        raise ReadError(f"the {len(flat)} entries do not fill an array of this shape", sizes.at)
    flat = list(map(as_term, flat))
    for dim in reversed(shape):
        flat = [Array(flat[k : k + dim], array.at) for k in range(0, len(flat), dim)]
    return flat[0]


def entrywise(combine: Callable[[list[Term]], Value], arrays: list[Value]) -> Value:
    """Combine the corresponding entries of arrays of one shape."""
    lists = [array for array in arrays if isinstance(array, Array)]
    if not lists:
        return combine(list(map(as_term, arrays)))
    if len(lists) < len(arrays) or len(set(map(len, lists))) > 1:
        raise ReadError("the operands here must be lists of one shape", lists[-1].at)
    return Array([entrywise(combine, list(x)) for x in zip(*lists, strict=True)], lists[0].at)


def _call(name: str, arguments: list[Value], at: int | None) -> Term:
    return terms.Call(name, _fixed_arguments(1, arguments, at)[0], at)


def tangent(arguments: list[Value], at: int | None) -> Term:
    sine, cosine = _call("sin", arguments, at), _call("cos", arguments, at)
    return terms.Multiply([sine, terms.reciprocal(cosine)], at)


def _root_of_unity(arguments: list[Value], at: int) -> Value:
    """GAP's E(n)."""
    if not (order := _natural(_fixed_arguments(1, arguments, at)[0])):
        raise ReadError("a root of unity has a positive order", at)
    return terms.Call(
        "exp", terms.Multiply([terms.Constant((0, 2, order)), terms.Irrational("pi")]), at
    )


def _higher_root(arguments: list[Value], at: int) -> Value:
    """SymPy's root(a, n), or the root of a polynomial that is near a number."""
    base, second = _fixed_arguments(2, arguments, at)
    if not terms.is_constant(base):
        return terms.RootOf(base, second, at)
    is_whole = isinstance(second, terms.Constant) and second.value[1:] == (0, 1)
    if not is_whole or (order := _natural(second)) < 2:
        cause = "root(a, n) needs an order n ≥ 2, and root(p, x) a variable that --set leaves free"
        raise ReadError(cause, at)
    return terms.Power(base, terms.Constant((1, 0, order), at), at)


def _indexed_root(arguments: list[Value], at: int) -> Value:
    polynomial, index = _fixed_arguments(2, arguments, at)
    return terms.RootOf(polynomial, _natural(index), at)


def _nearby_root(arguments: list[Value], at: int) -> Value:
    polynomial, near = _fixed_arguments(2, arguments, at)
    if isinstance(near, terms.Constant) and near.value[1:] == (0, 1):
        cause = "this could be an index or an approximation: write CRootOf(…) or root(…)"
        raise ReadError(cause, near.at)
    return terms.RootOf(polynomial, near, at)


ROOTS = {
    "root": _higher_root,
    **dict.fromkeys(["CRootOf", "ComplexRootOf", "rootof"], _indexed_root),
    "RootOf": _nearby_root,
}
"""These may have a polynomial as their first argument, and an approximation as their second."""

FUNCTIONS: dict[str, Callable[[list[Value], int], Value]] = {
    **dict.fromkeys(["sqrt", "Sqrt", "√"], _root),
    **dict.fromkeys(["cbrt", "∛"], partial(_root, order=3)),
    **{name: partial(_call, name.lower()) for name in ("exp", "Exp", "cos", "Cos", "sin", "Sin")},
    **dict.fromkeys(["tan", "Tan"], tangent),
    "E": _root_of_unity,
    **ROOTS,
    **dict.fromkeys(["inv", "inverse", "Inverse"], _inverse),
    **dict.fromkeys(["Rational", "Fraction", "Decimal", "sym"], _ratio),
    **dict.fromkeys([f"{u}int{n}" for u in ("", "u") for n in (8, 16, 32, 64)], _integer),
    **dict.fromkeys(["float16", "float32", "float64", "complex64", "complex128"], _same),
    "Integer": _integer,
    **dict.fromkeys(["complex", "Complex"], _complex),
    **dict.fromkeys(_MATRICES.split(), _matrix),
    **dict.fromkeys(_ARRAYS.split(), _array),
    "Matrix": _capital_matrix,
    "Subscript": _subscript,
    "cat": _cat,
    "e": _basis,
}
