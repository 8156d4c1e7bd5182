"""Reading an identity LHS = RHS, from text, a file or Python objects."""

from __future__ import annotations

import os
from typing import Any, Unpack, cast

from ..errors import InputError
from ..exact.expression import ExpressionMatrix
from ..exact.tensor import Origin
from . import input_limits
from .common.assembly import IDENTITY, with_notes
from .common.context import Context
from .load_options import InputOptions, validated
from .loading import errors_in, read_object
from .notation import terms
from .notation.ambiguity import check_blocks, check_names
from .notation.commuting import with_scalars
from .notation.functions import as_term
from .notation.grammar import parse_sides
from .notation.matrices import Program
from .notation.parameters import check_parameters_used, context_for
from .notation.terms import Term
from .objects.array_entries import library_of, value_of
from .read_errors import ReadError, locate_errors
from .text import decoding, preprocessor, scripts, unsupported
from .text.alignment import without_alignment
from .text.declarations import without_declarations


def as_equation(source: Any, **options: Unpack[InputOptions]) -> ExpressionMatrix:
    """The 1×1 matrix LHS − RHS, from 'LHS = RHS', a file of that text, a SymPy Eq or a pair."""
    if (
        isinstance(source, ExpressionMatrix)
        and source.shape == (1, 1)
        and not any(value for name, value in options.items() if name != "scalars")
    ):
        return cast(ExpressionMatrix, read_object(source, validated(**options)))
    with locate_errors():
        context = context_for(validated(**options))
        if isinstance(source, os.PathLike) or hasattr(source, "read"):
            with errors_in(source):
                return _of_text(decoding.decode(decoding.read_bytes(source), context), context)
        if isinstance(source, str):
            return _of_text(source, context)
        return _difference(*_sides(source, context), context)


def _of_text(text: str, context: Context) -> ExpressionMatrix:
    input_limits.check_bytes(len(text))
    text = decoding.normalize_newlines(text)
    with locate_errors(text):
        text = preprocessor.without_comments(preprocessor.normalize_typography(text), context)
        text = without_alignment(text, context)
        text = scripts.with_plain_products(without_declarations(text, context), context)
        with unsupported.naming_the_notation(text, is_equation=True):
            sides = parse_sides(scripts.without_closing_mark(text), context)
            if len(sides) != 2:
                raise ReadError("an identity is written LHS = RHS", len(text.rstrip()))
            return _difference(as_term(sides[0]), as_term(sides[1]), context)


def _difference(left: Term, right: Term, context: Context) -> ExpressionMatrix:
    term = terms.Add([left, terms.negative(right)])
    program = Program(context, {x.name for x in terms.leaves(term) if isinstance(x, terms.Name)})
    entry = program.add_entry(term)
    check_parameters_used(context)
    check_names(set(program.variables), context)
    check_blocks(set(program.variables), context, is_linear=False)
    matrix = ExpressionMatrix((1, 1), program.nodes, (entry,), Origin(IDENTITY, program.variables))
    return cast(ExpressionMatrix, with_notes(with_scalars(matrix, context), context))


def _sides(source: Any, context: Context) -> tuple[Term, Term]:
    if library_of(source) == "sympy" and getattr(source, "is_Equality", False):
        source = source.args
    elif library_of(source) == "sympy" and getattr(source, "is_Boolean", False):
        raise InputError(f"SymPy has reduced the equation to {source}: give the pair (lhs, rhs)")
    if not isinstance(source, list | tuple) or len(source) != 2:
        raise InputError("an identity is the text 'LHS = RHS', a SymPy Eq or a pair (lhs, rhs)")
    values = (value_of(side, context) for side in source)
    left, right = (terms.Constant(x) if isinstance(x, tuple) else x for x in values)
    return left, right
