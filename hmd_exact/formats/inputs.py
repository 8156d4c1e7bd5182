"""What the library's functions take as their first argument."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..exact.expression import ExpressionMatrix
from ..exact.spelling import shape_text
from ..exact.tensor import Tensor
from .entries import library
from .finishing import MATLAB_ARRAY, noted
from .forms import POLYNOMIAL, from_term
from .identity import parse_identity
from .loading import load, parse
from .nesting import from_array
from .places import located
from .reading import Reading
from .symbolic import symbol_name, term_of
from .terms import Term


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
