"""Matrix scaling."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Unpack, cast

from flint import ctx, fmpq

from ..arguments import Number
from ..certificate.matrices.scaling import require_affordable
from ..errors import InputError
from ..formats.inputs import as_nonnegative_input
from ..results import MatrixScalingResult
from ..search.budget import Stopped
from ..search.settings import DEFAULT_DIGITS, Options, settle
from ..solver.outcome import certified
from ..solver.question import ask, within_limits
from ..symbolic.numbers import log2_floor, to_fraction

_GUARD_BITS = 192


def scale_matrix(
    matrix: Any, epsilon: Number | None = None, **options: Unpack[Options]
) -> MatrixScalingResult:
    """Factors that bring a nonnegative matrix's marginals within ε of uniform, if any do.

    The distance is the ℓ¹ norm, and ε defaults to 10^−digits. The enclosure is of the largest
    exp((H(p) + H(q))/2) that the marginals p and q of a scaling can approach.

    >>> result = scale_matrix([[1, 1], [0, 1]], "1e-9")
    >>> result.verdict, result.error < 1e-9, result.exact
    ('limit', True, Fraction(2, 1))
    """
    from ..search.matrices.search import Search

    if options.get("checkpoint") is not None or options.get("resume"):
        raise InputError("matrix scaling keeps no checkpoints")
    settings = settle(options, epsilon=epsilon)
    digits = settings.digits or DEFAULT_DIGITS
    goal = min(settings.epsilon or fmpq(1, 10**digits), fmpq(2))
    question = ask("scale-matrix", as_nonnegative_input(matrix))
    precision = max(-log2_floor(goal), digits * 10 // 3) + _GUARD_BITS
    with within_limits():
        require_affordable(question.problem.tensor, precision + _GUARD_BITS)
    search, stopped = Search(question.problem.tensor, goal, digits, settings), None
    with ctx.workprec(precision):
        try:
            search.run()
        except Stopped as stop:
            stopped = stop.reason
        except KeyboardInterrupt:
            stopped = "interrupted"
    while True:
        try:
            with ctx.workprec(precision):
                certificate = search.certificate(question.encoded())
            result = cast(MatrixScalingResult, certified(certificate, stopped))
            break
        except KeyboardInterrupt:
            # The check can take longer than the search did. Only a second Ctrl-C abandons it.
            if stopped == "interrupted":
                raise
            stopped = "interrupted"
    if not result.scalable:
        return result
    reached = result.error <= to_fraction(goal)
    return replace(result, stopped=None if reached else stopped or "precision")
