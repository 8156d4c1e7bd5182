"""The non-commutative rank."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal, Unpack, cast

from ..arguments import choice
from ..errors import InputError
from ..exact.expression import ExpressionMatrix
from ..exact.tensor import Tensor
from ..formats.inputs import as_matrix_tuple
from ..results import Interrupted, NcrkResult, Result
from ..search.budget import Budget
from ..search.settings import Options, Settings, descent_option, settle
from ..solver.descent import by_descent
from ..solver.question import ask

METHODS = ("auto", "descent", "algebraic")

# Within these sizes the descent answers at once: see benchmarks/algebraic.py.
_SMALL_SIDE, _SMALL_COUNT, _SMALL_BITS = 12, 64, 32
_DESCENT_STEPS = 1000


def ncrk(
    matrices: Any,
    *,
    method: Literal["auto", "descent", "algebraic"] = "auto",
    schedule: Literal["adaptive", "theorem"] = "adaptive",
    **options: Unpack[Options],
) -> NcrkResult:
    """The rank over the free skew field of Σ xᵢ·Aᵢ, or of a matrix of rational expressions.

    "auto" takes the descent for a small tuple, which gives a `scaling` too, and the algebraic
    method for any other input or when the descent is slow.

    >>> ncrk("[[0, x, y], [-x, 0, z], [-y, -z, 0]]")
    <ncrk = 3, certified>
    >>> ncrk("[[1, x], [y, y*x]]")
    <ncrk = 1, certified>
    """
    settings, option = settle(options, schedule), descent_option(options, schedule)
    if choice("method", method, METHODS) == "algebraic" and option:
        raise InputError(f"{option} needs the descent, so it conflicts with the algebraic method")
    given = as_matrix_tuple(matrices)
    budget = Budget(settings.max_steps, settings.max_seconds)
    if method == "descent" or option:
        if isinstance(given, ExpressionMatrix):
            cause = f"{option} needs the descent, which" if option else "the descent"
            raise InputError(f"{cause} takes linear entries only; use the algebraic method")
        result = by_descent(ask("ncrk", given), settings)
    elif method == "auto" and isinstance(given, Tensor) and _is_small(given):
        result = _descent_first(given, settings, budget)
    else:
        result = _by_algebra(given, settings, budget)
    return cast(NcrkResult, result)


def _by_algebra(given: Tensor | ExpressionMatrix, settings: Settings, budget: Budget) -> Result:
    # Imported here, since a small tuple is answered in less time than this import takes.
    from ..solver.algebra import by_algebra

    return by_algebra("ncrk", given, settings, budget)


def _is_small(tensor: Tensor) -> bool:
    if tensor.shape[0] > _SMALL_COUNT or max(tensor.shape[1:]) > _SMALL_SIDE:
        return False
    return all(x.bit_length() <= _SMALL_BITS for x in (*tensor.real, *(tensor.imag or ())))


def _descent_first(tensor: Tensor, settings: Settings, budget: Budget) -> Result:
    """The descent for a while, and then the algebraic route on what is left of the budget."""
    steps = _DESCENT_STEPS if settings.max_steps is None else settings.max_steps
    first = by_descent(ask("ncrk", tensor), replace(settings, max_steps=min(steps, _DESCENT_STEPS)))
    budget.steps = first.certificate["run"]["steps"]
    # A capacity cut can prove a tuple deficient without showing a shrunk subspace.
    is_shown = first.exact == min(tensor.shape[1:]) or cast(NcrkResult, first).shrunk_subspace
    is_spent = first.stopped == "seconds" or budget.steps == settings.max_steps
    if is_spent or (first.stopped is None and is_shown):
        return first
    try:
        return _narrower(_by_algebra(tensor, settings, budget), first)
    except Interrupted as interruption:
        raise Interrupted(_narrower(interruption.result, first)) from None


def _narrower(last: Result, first: Result) -> Result:
    if last.upper - last.lower <= first.upper - first.lower:
        return last
    is_done = first.exact is not None and last.stopped != "interrupted"
    return replace(first, stopped=None if is_done else last.stopped)
