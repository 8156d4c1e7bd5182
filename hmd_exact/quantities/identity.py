"""Equality in the free skew field."""

from __future__ import annotations

from typing import Any, Unpack, cast

from ..errors import InputError
from ..formats.inputs import as_identity
from ..results import IdentityResult
from ..search.budget import Budget
from ..search.settings import Options, descent_option, settle
from ..solver.algebra import by_algebra


def identity(statement: Any, **options: Unpack[Options]) -> IdentityResult:
    """Whether two non-commutative rational expressions are equal. Either answer is certified.

    The statement is the text 'LHS = RHS', a SymPy Eq, a pair of sides, or the path of a text file.

    >>> identity("(x*y)^-1 = y^-1 * x^-1")
    <identity holds, certified>
    >>> identity("x*y = y*x").holds
    False
    """
    settings = settle(options)
    if option := descent_option(options):
        raise InputError(f"{option} needs the descent, but an identity is decided algebraically")
    matrix, budget = as_identity(statement), Budget(settings.max_steps, settings.max_seconds)
    return cast(IdentityResult, by_algebra("identity", matrix, settings, budget))
