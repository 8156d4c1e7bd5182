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

Function = Callable[[list[Value], int], Value]
"""Is given the arguments, and the offset of the function's name."""


def as_term(value: Value) -> Term:
    if isinstance(value, Array):
        raise ReadError("a list cannot stand here", value.at)
    return value


def _whole(value: Value) -> int | None:
    """The value, if it is written as one integer."""
    match value:
        case terms.Constant((int(number), 0, 1)):
            return number
    return None


def _natural(value: Value) -> int:
    if (number := _whole(value)) is None or not 0 <= number < 10**input_limits.INDEX_DIGITS:
        raise ReadError("an index or a size must be a nonnegative integer", value.at)
    return number


def _taking(count: int, build: Callable[..., Term]) -> Function:
    """The function of so many terms. `build` is given those, and then the offset."""

    def function(arguments: list[Value], at: int) -> Value:
        if len(arguments) != count:
            raise ReadError(f"this function takes {count} argument{'s' * (count > 1)}", at)
        return build(*map(as_term, arguments), at)

    return function


def _root(order: int, base: Term, at: int) -> Term:
    return terms.Power(base, terms.Constant((1, 0, order), at), at)


def _ratio(arguments: list[Value], at: int) -> Value:
    return arguments[0] if len(arguments) == 1 else _taking(2, _quotient)(arguments, at)


def _quotient(numerator: Term, denominator: Term, at: int | None) -> Term:
    return terms.Multiply([numerator, terms.reciprocal(denominator)], at)


def _integer(term: Term, at: int) -> Term:
    if not isinstance(term, terms.Constant) or scalars.reduced(*term.value)[1:] != (0, 1):
        raise ReadError("an integer is expected here", at)
    return term


def _complex(real: Term, imag: Term, at: int) -> Term:
    return terms.Add([real, terms.Multiply([terms.Constant(scalars.UNIT), imag], at)], at)


def _basis(arguments: list[Value], at: int) -> Value:
    return terms.Basis(tuple(map(_natural, arguments)), at)


def _subscript(arguments: list[Value], at: int) -> Value:
    letter, *indices = arguments
    if not isinstance(letter, terms.Name):
        raise ReadError("only a variable takes a subscript", at)
    return terms.Name("_".join([letter.name, *(str(_natural(i)) for i in indices)]), at)


def _array(arguments: list[Value], at: int) -> Array:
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
        rows = _in_rows(rows, len(rows) // height, at)
    first = rows[0]
    if len(rows) != height or not isinstance(first, Array) or widths not in ([], [len(first)]):
        raise ReadError("the entries do not fill a matrix of the stated size", at)
    return rows


def _in_rows(values: list[Value], width: int, at: int | None) -> Array:
    return Array((Array(values[k : k + width], at) for k in range(0, len(values), width)), at)


def _matrix(arguments: list[Value], at: int) -> Array:
    rows = _array(arguments, at)
    if isinstance(row := rows[0], Array) and isinstance(row[0], Array):
        raise ReadError("a matrix written in blocks is not read", at)
    return rows


def _capital_matrix(arguments: list[Value], at: int) -> Value:
    rows = _matrix(arguments, at)
    is_folded = len(arguments) == 2 and rows is not arguments[1]
    if is_folded and isinstance(first := rows[0], Array) and len(first) != len(rows):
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
    flat = [array]
    while len(rows := [x for x in flat if isinstance(x, Array)]) == len(flat):
        if len(set(map(len, rows))) > 1:
            break
        flat = [entry for row in rows for entry in row]
    listed = sizes if isinstance(sizes, Array) else [sizes]
    shape = [-1 if _whole(size) == -1 else _natural(size) for size in listed]
    known: int = prod(map(abs, shape))
    if shape.count(-1) == 1 and known:
        shape[shape.index(-1)] = len(flat) // known
    if min(shape) < 1 or prod(shape) != len(flat):
        raise ReadError(f"the {len(flat)} entries do not fill an array of this shape", sizes.at)
    flat = list(map(as_term, flat))
    for dim in reversed(shape):
        flat = _in_rows(flat, dim, array.at)
    return flat[0]


def entrywise(combine: Callable[[list[Term]], Value], arrays: list[Value]) -> Value:
    """Combine the corresponding entries of arrays of one shape."""
    lists = [array for array in arrays if isinstance(array, Array)]
    if not lists:
        return combine(list(map(as_term, arrays)))
    if len(lists) < len(arrays) or len(set(map(len, lists))) > 1:
        raise ReadError("the operands here must be lists of one shape", lists[-1].at)
    return Array([entrywise(combine, list(x)) for x in zip(*lists, strict=True)], lists[0].at)


def tangent(angle: Term, at: int | None) -> Term:
    return _quotient(terms.Call("sin", angle, at), terms.Call("cos", angle, at), at)


def _root_of_unity(written: Term, at: int) -> Term:
    """GAP's E(n)."""
    if not (order := _natural(written)):
        raise ReadError("a root of unity has a positive order", at)
    angle = terms.Multiply([terms.Constant((0, 2, order)), terms.Irrational("pi")])
    return terms.Call("exp", angle, at)


def _higher_root(base: Term, second: Term, at: int) -> Term:
    """SymPy's root(a, n), or the root of a polynomial that is near a number."""
    if not terms.is_constant(base):
        return terms.RootOf(base, second, at)
    if _whole(second) is None or (order := _natural(second)) < 2:
        cause = "root(a, n) needs an order n ≥ 2, and root(p, x) a variable that --set leaves free"
        raise ReadError(cause, at)
    return _root(order, base, at)


def _indexed_root(polynomial: Term, index: Term, at: int) -> Term:
    return terms.RootOf(polynomial, _natural(index), at)


def _nearby_root(polynomial: Term, near: Term, at: int) -> Term:
    if _whole(near) is not None:
        cause = "this could be an index or an approximation: write CRootOf(…) or root(…)"
        raise ReadError(cause, near.at)
    return terms.RootOf(polynomial, near, at)


ROOTS = {
    "root": _taking(2, _higher_root),
    **dict.fromkeys(["CRootOf", "ComplexRootOf", "rootof"], _taking(2, _indexed_root)),
    "RootOf": _taking(2, _nearby_root),
}
"""These may have a polynomial as their first argument, and an approximation as their second."""

_SYNONYMS: dict[str, Function] = {
    "sqrt Sqrt √": _taking(1, partial(_root, 2)),
    "cbrt ∛": _taking(1, partial(_root, 3)),
    "exp Exp": _taking(1, partial(terms.Call, "exp")),
    "cos Cos": _taking(1, partial(terms.Call, "cos")),
    "sin Sin": _taking(1, partial(terms.Call, "sin")),
    "tan Tan": _taking(1, tangent),
    "E": _taking(1, _root_of_unity),
    "inv inverse Inverse": _taking(1, lambda term, _: terms.reciprocal(term)),
    "Rational Fraction Decimal sym": _ratio,
    "Integer int8 int16 int32 int64 uint8 uint16 uint32 uint64": _taking(1, _integer),
    "float16 float32 float64 complex64 complex128": _taking(1, lambda term, _: term),
    "complex Complex": _taking(2, _complex),
    "matrix ImmutableMatrix ImmutableDenseMatrix MutableDenseMatrix": _matrix,
    "Array array asarray tensor vector MatrixForm": _array,
    "ImmutableDenseNDimArray MutableDenseNDimArray": _array,
    "Matrix": _capital_matrix,
    "Subscript": _subscript,
    "cat": _cat,
    "e": _basis,
}
FUNCTIONS = ROOTS | {name: x for names, x in _SYNONYMS.items() for name in names.split()}
