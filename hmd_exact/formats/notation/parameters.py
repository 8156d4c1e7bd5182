"""Single numbers in text: the values that --set gives to parameters, and a field's generator."""

from __future__ import annotations

from contextlib import suppress

from ...errors import InputError
from ...exact.field import NumberField, Radicals
from ...symbolic import fields
from ..common.context import Context
from ..load_options import LoadOptions
from ..read_errors import ReadError, quoted
from . import terms
from .constants.elementary import is_algebraic
from .constants.evaluation import Evaluation
from .constants.monomials import RATIONAL, Polynomial
from .expansion import expand
from .functions import as_term
from .grammar import parse_value

_LONGEST_GENERATOR = 20_000


def context_for(options: LoadOptions) -> Context:
    """A new context, with the value of each parameter. A value may use the ones before it."""
    context = Context(options)
    for name, text in options.values:
        own = Context(
            LoadOptions(rationalize=options.rationalize),
            notes=context.notes,
            caveats=context.caveats,
            declared=set(context.parameters),
            parameters=context.parameters,
            used_parameters=context.used_parameters,
        )
        try:
            term, value = constant_in(text, own)
        except ReadError as error:
            raise error.moved(None, opening=f"in --set {name}={quoted(text)}, ") from None
        is_rational = value.keys() <= {RATIONAL}
        context.parameters[name] = value.get(RATIONAL, (0, 0, 1)) if is_rational else term
        context.declared.add(name)
    return context


def constant_in(text: str, context: Context) -> tuple[terms.Term, Polynomial]:
    """The term of a text that must be one number, and its value."""
    term = as_term(parse_value(text, context))
    if not terms.is_constant(term):
        raise ReadError("a value is a number, with no variable in it")
    return term, expand(term, context)


def radicals_for(field: NumberField, text: str) -> Radicals | None:
    """The field in the radicals of this text, if that is its γ. The text may be anything."""
    # SymPy's order of the roots can take minutes to find, and we never write it.
    if len(text) > _LONGEST_GENERATOR or "rootof" in text.lower():
        return None
    with suppress(InputError, RecursionError):
        _, value = constant_in(text, context := Context())
        if not is_algebraic(value, context):
            return None
        evaluation = Evaluation(context.algebraic, [value])
        tower, number = evaluation.tower, evaluation.value(value)
        if fields.is_generator(number, tower.field, field):
            return tower.radicals(number, field.degree)
    return None


def check_parameters_used(context: Context) -> None:
    for name in context.parameters:
        if name not in context.used_parameters:
            raise ReadError(f"--set gives a value to {name}, which does not occur in the input")
