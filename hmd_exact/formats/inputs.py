"""Converting the first argument of a public function to an exact tensor or matrix."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from ..arguments import whole
from ..certificate.rank import program
from ..errors import InputError
from ..exact.expression import ExpressionMatrix
from ..exact.field import GAUSSIAN
from ..exact.tensor import Tensor
from ..notes import without
from ..spelling.exact_entries import shape_text
from ..spelling.field_names import field_text
from . import input_limits
from .common import scalars
from .common.assembly import (
    DENSITY,
    LINEAR_FORMS,
    MATLAB_ARRAY,
    MULTILINEAR,
    POLYNOMIAL,
    TUPLE,
    WEDGE_SUM,
    Input,
    check_tuple_axis,
    with_notes,
    with_origin,
)
from .common.context import Context
from .load_options import NAMES, LoadOptions, validated
from .read_errors import OR_A_GRID

Arguments = ParamSpec("Arguments")
Found = TypeVar("Found")

_NO_OPTIONS, _ONLY_NUMBERS = LoadOptions(), LoadOptions(only_numbers=True)
LOST_SIZE = "size"
"""The topic of the caveat that an answer is about a multiple of the input."""


def as_tensor(source: object) -> Tensor:
    """The exact tensor of nested lists, an array of another library, a path or a text."""
    value = as_input(source)
    if isinstance(value, ExpressionMatrix) and value.scalars:
        raise InputError(
            f"{value.scalars[0]} is a scalar, which only ncrk and identity take: "
            f"give it a value with --set{OR_A_GRID}"
        )
    if isinstance(value, ExpressionMatrix):
        raise InputError(
            "the matrix has entries that are not linear, so it is not a tensor; "
            "only the command or function ncrk itself takes it"
        )
    if value.origin.modulus is not None:
        raise InputError(
            f"the input lies over the finite field GF({value.origin.modulus}), where only its "
            "non-commutative rank is defined: for the same integers over ℂ, leave the field out"
        )
    return value


def as_gaussian_tensor(source: object, purpose: str) -> Tensor:
    if (tensor := as_tensor(source)).field is not GAUSSIAN:
        raise InputError(f"{purpose} takes entries in ℚ(i) only, not in {field_text(tensor.field)}")
    return tensor


def as_scaling_input(source: object, *, is_tuple: bool = False, is_uniform: bool = True) -> Tensor:
    """The tensor in its whole ambient space, on which the value and error of a scaling depend."""
    tensor = as_tensor(source)
    if any(axis >= is_tuple for axis in tensor.origin.compacted):
        raise InputError(
            f"the input has zero slices{', so it is not scalable' * is_uniform}. It was compacted "
            "on reading, and a scaling's value and error would not be those of its full shape: "
            "to scale the rest, remove the unused indices"
        )
    return tensor


def as_sized_input(source: object) -> Tensor:
    """The tensor with the factor that reading dropped from it, or else with a caveat."""
    from .common.joining import as_written

    tensor, context = as_tensor(source), Context()
    if tensor.origin.factor_value is not None and tensor.origin.kind != DENSITY:
        with suppress(InputError):
            tensor = with_notes(as_written(tensor), context)
    if tensor.origin.kind == DENSITY:
        lost = "of vectors for a multiple of the density matrix"
    elif tensor.origin.rescaled:
        factor = tensor.origin.factor
        lost = f"of the input {f'divided by {factor}' if factor else 'without the factors dropped'}"
    else:
        return tensor
    context.convention(f"the least norm and the limit are those {lost}", LOST_SIZE)
    return with_notes(tensor, context)


def as_nonnegative_input(source: object) -> Tensor:
    """A matrix of numbers exactly as given: not compacted, and with no factor dropped."""
    from .common.joining import as_written
    from .files.labelled_tables import MANY_AXES
    from .files.table_patterns import note_totals, note_triangle

    matrix = as_scaling_input(as_input(source, _ONLY_NUMBERS))
    if matrix.origin.variables:
        raise InputError(
            "matrix scaling needs numbers as entries, not variables: "
            f"remove any labels, and give parameters a value with --set{OR_A_GRID}"
        )
    if len(matrix.shape) > 2:
        raise InputError(f"the input has the shape {shape_text(matrix.shape)}, and {MANY_AXES}")
    if matrix.origin.factor_value is not None:
        matrix = with_notes(as_written(matrix), Context())
    is_signed = matrix.field is GAUSSIAN and (matrix.imag or min(matrix.real, default=0) < 0)
    if matrix.origin.rescaled and not is_signed:
        raise InputError(
            "the entries have an irrational factor, and so would the scaling: divide it out first"
        )
    if len(matrix.shape) == 2 and matrix.is_rational() and not is_signed:
        note_totals(matrix, context := Context())
        note_triangle(matrix, context)
        matrix = with_notes(matrix, context)
    # The verdict depends on the zero entries alone, which rationalizing could change.
    return _without_notes(matrix, "rounded", "state")


def as_matrix_tuple(source: object) -> Tensor | ExpressionMatrix:
    """A tensor of shape (matrices, rows, columns), or a matrix with entries that are not linear."""
    value = as_input(source)
    if isinstance(value, ExpressionMatrix):
        return value
    if value.origin.kind == POLYNOMIAL:
        raise InputError("a matrix is expected, not a polynomial: write a 1×1 matrix as [[…]]")
    if len(value.shape) == 2 and value.origin.kind != DENSITY:
        kind = "matrix" if value.origin.kind == MATLAB_ARRAY else value.origin.kind
        matrix = with_origin(_without_notes(value, "state"), kind=kind)
        return replace(matrix, shape=(1, *value.shape))
    if len(value.shape) != 3:
        raise InputError(
            "a matrix or a list of matrices is expected, "
            f"not an array of shape {shape_text(value.shape)}"
        )
    check_tuple_axis(value)
    return value


def modulus_for(value: Input, asked: object) -> int | None:
    """The prime that is asked for or declared, if the input has a meaning modulo it."""
    declared = value.origin.modulus
    if isinstance(asked, str) and asked.isascii() and asked.isdigit():
        asked = scalars.integer(asked)
    if (modulus := whole("the modulus", asked, 2) or declared) is None:
        return None
    if declared not in (None, input_limits.checked_modulus(modulus)):
        raise InputError(f"the modulus is {modulus}, but the input declares GF({declared})")
    if isinstance(value, ExpressionMatrix) and value.scalars:
        raise InputError(
            f"{value.scalars[0]} is a scalar, and those range over ℂ, not over the integers "
            f"modulo {modulus}: give it a value with --set, or leave out the modulus"
        )
    if isinstance(value, Tensor):
        is_rational, denominators = value.is_rational(), {value.denominator}
    else:
        is_rational = program.is_rational(value)
        denominators = {x.denominator for x in value.numbers()}
    if value.origin.rescaled or not is_rational:
        raise InputError(
            f"modulo {modulus} the entries must be integers or fractions: "
            "put a residue in place of i and of each radical"
        )
    if any(x % modulus == 0 for x in denominators):
        raise InputError(f"an entry has a denominator that is zero modulo {modulus}")
    return modulus


def with_conventions(tensor: Tensor, *, is_tuple: bool, symmetric: bool) -> Tensor:
    """The tensor, with a note where the action may not be the one that its notation suggests."""
    context = Context()
    if not is_tuple and tensor.origin.kind in (TUPLE, LINEAR_FORMS):
        context.convention(
            "the first axis, which numbers the tuple, is acted on too; --tuple leaves it alone"
        )
    if not symmetric and tensor.origin.kind == WEDGE_SUM:
        context.convention(
            "each mode has a matrix of its own; for fermions give --antisymmetric, or --symmetric "
            "if the command lacks that"
        )
    if symmetric and tensor.origin.kind == MULTILINEAR:
        context.convention(
            "each letter is a mode; for one polynomial in them all, give --format polynomial"
        )
    return with_notes(tensor, context) if context.notes else tensor


def tuple_if_any(tensor: Tensor) -> Tensor | None:
    """The tensor as a list of matrices, if it is one without any guess."""
    # A cubic form's tensor is symmetric, so any of its axes would do.
    if len(tensor.shape) == 3 and tensor.origin.kind == POLYNOMIAL:
        return tensor
    try:
        return as_tensor(as_matrix_tuple(tensor))
    except InputError:
        return None


def reads_input(function: Callable[Arguments, Found]) -> Callable[Arguments, Found]:
    """Let the function take the keywords of `load`, which apply to its first argument."""
    first = function.__code__.co_varnames[0]

    @wraps(function)
    def with_options(*arguments: Any, **keywords: Any) -> Found:
        given = {name: keywords.pop(name) for name in NAMES if name in keywords}
        if given and arguments:
            arguments = (as_input(arguments[0], validated(**given)), *arguments[1:])
        elif given and first in keywords:
            keywords[first] = as_input(keywords[first], validated(**given))
        return function(*arguments, **keywords)

    return with_options


def as_input(source: object, options: LoadOptions = _NO_OPTIONS) -> Input:
    """A path is loaded, a string is parsed, and anything else is a Python object."""
    if isinstance(source, Tensor | ExpressionMatrix) and options in (_NO_OPTIONS, _ONLY_NUMBERS):
        return source
    # The readers are large, and checking a certificate needs none of them.
    from .loading import read_files, read_object, read_text

    if isinstance(source, os.PathLike):
        return read_files([source], options)
    if not isinstance(source, str):
        return read_object(source, options)
    try:
        return read_text(source, options)
    except InputError:
        if os.path.isfile(source):
            raise InputError(
                f"a string is read as an expression; for the file, use load({source!r}), "
                "or for a table with labels a pathlib.Path"
            ) from None
        raise


def _without_notes(tensor: Tensor, *topics: str) -> Tensor:
    """The tensor without the notes on these topics, whose advice does not suit the quantity."""
    notes, caveats = without(tensor.origin.notes, *topics), without(tensor.origin.caveats, *topics)
    return with_origin(tensor, notes=notes, caveats=caveats)
