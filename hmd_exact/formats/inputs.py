"""What the library's functions take as their first argument."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..exact.expression import ExpressionMatrix
from ..exact.spelling import shape_text
from ..exact.tensor import Origin, Tensor
from .common.context import Reading
from .common.tensors import MATLAB_ARRAY, POLYNOMIAL, noted
from .errors import Unreadable, located
from .loading import load, parse
from .notation import terms
from .notation.ambiguity import check_blocks, check_names
from .notation.forms import from_term
from .notation.functions import scalar
from .notation.grammar import parse_sides
from .notation.matrices import Program
from .notation.terms import Term
from .objects.arrays import from_array
from .objects.entries import library, value_of
from .objects.sympy_expressions import symbol_name, term_of


def as_tensor(source: object) -> Tensor:
    """The exact tensor of nested lists, an array of another library, a path or a text."""
    value = _read(source)
    if isinstance(value, ExpressionMatrix):
        raise InputError(
            "the matrix has entries that are not linear, so it is not a tensor; only ncrk takes it"
        )
    return value


def as_scaling_input(source: object, *, is_tuple: bool = False) -> Tensor:
    """The tensor in its whole ambient space, on which the value and error of a scaling depend."""
    tensor = as_tensor(source)
    if any(axis >= is_tuple for axis in tensor.origin.compacted):
        raise InputError(
            "the input has zero slices, so it is not scalable. It was compacted on reading, and "
            "a scaling's value and error would not be those of its full shape: "
            "to scale the rest, remove the unused indices"
        )
    return tensor


def as_nonnegative_input(source: object) -> Tensor:
    """The matrix for `scale_matrix`, whose factors and error depend on its very entries."""
    matrix = as_scaling_input(source)
    if matrix.origin.variables:
        raise InputError("matrix scaling needs numbers as entries, not variables")
    if matrix.origin.rescaled:
        raise InputError(
            "the entries have an irrational factor, and so would the scaling: divide it out first"
        )
    return matrix


def as_matrix_tuple(source: object) -> Tensor | ExpressionMatrix:
    """A tensor of shape (matrices, rows, columns), or a matrix with entries that are not linear."""
    value = _read(source)
    if isinstance(value, ExpressionMatrix):
        return value
    if value.origin.kind == POLYNOMIAL:
        raise InputError("a matrix is expected, not a polynomial: write a 1×1 matrix as [[…]]")
    if len(value.shape) == 2:
        return replace(value, shape=(1, *value.shape))
    if len(value.shape) != 3:
        raise InputError(
            "a matrix or a list of matrices is expected, "
            f"not an array of shape {shape_text(value.shape)}"
        )
    check_tuple_axis(value)
    return value


def check_tuple_axis(tensor: Tensor) -> None:
    """Refuse to take the first axis for the tuple index where it may as well be the last."""
    if tensor.origin.kind == MATLAB_ARRAY and len(tensor.shape) > 2:
        raise InputError(
            f"say which axis of the {shape_text(tensor.shape)} MATLAB array indexes the tuple: "
            "--tuple-axis last for A(:,:,k), or --tuple-axis first for A(k,:,:) "
            "(in Python, tuple_axis= of load)"
        )


def _read(source: object) -> Tensor | ExpressionMatrix:
    if isinstance(source, Tensor | ExpressionMatrix):
        return source
    if isinstance(source, os.PathLike):
        return load(source)
    if isinstance(source, str):
        return _read_text(source)
    reading = Reading()
    with located():
        if library(source) == "sympy" and not hasattr(source, "tolist"):
            return noted(from_term(_polynomial(source, reading), reading), reading)
        return noted(from_array(source, reading), reading)


def _read_text(text: str) -> Tensor | ExpressionMatrix:
    try:
        return parse(text)
    except InputError:
        if os.path.isfile(text):
            raise InputError(
                f"a string is read as an expression; for the file, use load({text!r})"
            ) from None
        raise


def _polynomial(expression: Any, reading: Reading) -> Term:
    if not all(symbol.is_commutative for symbol in expression.free_symbols):
        raise InputError("non-commutative symbols belong in a matrix: write a 1×1 matrix as [[…]]")
    if expression.is_Poly:
        reading.options = replace(
            reading.options, variables=tuple(map(symbol_name, expression.gens))
        )
    return term_of(expression, reading)


def as_identity(source: object) -> ExpressionMatrix:
    """The 1×1 matrix LHS − RHS, from a statement or the path of a text file that holds one."""
    if isinstance(source, ExpressionMatrix) and source.shape == (1, 1):
        return source
    if isinstance(source, os.PathLike):
        try:
            source = Path(source).read_text(encoding="utf-8-sig")
        except (OSError, UnicodeDecodeError) as error:
            cause = error.strerror if isinstance(error, OSError) else "it is not UTF-8 text"
            raise InputError(f"cannot read {source}: {cause}") from None
    return parse_identity(source)


def parse_identity(source: Any) -> ExpressionMatrix:
    """The 1×1 matrix LHS − RHS, from the text 'LHS = RHS', a SymPy Eq or a pair of sides."""
    reading = Reading()
    with located(source if isinstance(source, str) else ""):
        left, right = _sides(source, reading)
        program = Program(reading)
        entry = program.add(terms.Add([left, terms.negative(right)]))
        check_names(set(program.variables), reading)
        check_blocks(set(program.variables), reading, is_linear=False)
        origin = Origin("identity", program.variables)
        return noted(ExpressionMatrix((1, 1), program.nodes, (entry,), origin), reading)


def _sides(source: Any, reading: Reading) -> list[Term]:
    if isinstance(source, str):
        sides = parse_sides(source, reading)
        if len(sides) != 2:
            raise Unreadable("an identity is written LHS = RHS", len(source.rstrip()))
        return list(map(scalar, sides))
    if library(source) == "sympy" and getattr(source, "is_Equality", False):
        source = source.args
    elif library(source) == "sympy" and getattr(source, "is_Boolean", False):
        raise InputError(f"SymPy has reduced the equation to {source}: give the pair (lhs, rhs)")
    if not isinstance(source, list | tuple) or len(source) != 2:
        raise InputError("an identity is the text 'LHS = RHS', a SymPy Eq or a pair (lhs, rhs)")
    values = [value_of(side, reading) for side in source]
    return [terms.Constant(value) if isinstance(value, tuple) else value for value in values]
