"""Recovering Gaussian integers from rounded multiples of them, such as a normalised state's."""

from __future__ import annotations

from fractions import Fraction

from ...exact.field import GAUSSIAN
from ...exact.tensor import Tensor
from ...symbolic.form import Form
from . import scalars
from .assembly import assemble
from .context import Context
from .decimals import is_convincing
from .scalars import Scalar


def with_common_factor(written: Tensor, entrywise: Tensor, context: Context) -> Tensor:
    """The small Gaussian integers that `written` is near a multiple of, or else `entrywise`."""
    if isinstance(written, Form) and isinstance(entrywise, Form):
        return Form(with_common_factor(written.packed, entrywise.packed, context))
    if written.field is not GAUSSIAN or entrywise.field is not GAUSSIAN:
        return entrywise
    options = context.options
    assert options.rationalize is not None
    entries = {at: (re, im, 1) for at, re, im in written.nonzero()}
    unit = _unit(list(dict.fromkeys(entries.values())), options.rationalize * written.denominator)
    if unit is None or written.shape != entrywise.shape:
        return entrywise
    integers = {at: _nearest(x, unit) for at, x in entries.items()}
    integers = {at: x for at, x in integers.items() if _norm(x)}
    if list(integers) != [at for at, _, _ in entrywise.nonzero()]:
        return entrywise
    # Entries that were exact as they stood must keep their ratios.
    old, new = written.denominator, entrywise.denominator
    exact = (
        at
        for at, re, im in entrywise.nonzero()
        if (re * old, im * old) == tuple(x * new for x in entries[at][:2])
    )
    if len({scalars.multiply(integers[at], scalars.inverse(entries[at])) for at in exact}) > 1:
        return entrywise
    # The factors that scale a nonnegative matrix depend on its size, so that is kept.
    is_state = bool(options.dims or options.qubits or context.subsystems)
    is_nonnegative = not entrywise.imag and min(entrywise.real) >= 0
    keeps_size, size = len(written.shape) == 2 and is_nonnegative and not is_state, scalars.ONE
    if keeps_size:
        step = Fraction(unit[0], unit[2] * written.denominator)
        near = scalars.simplest(step, options.rationalize / max(integers.values())[0])
        size = near.numerator, 0, near.denominator
    context.withdraw("rationalized")
    context.withdraw("chance")
    context.rescaled |= not keeps_size
    context.convention(
        "the decimals are rationalized as small integers times a common factor"
        + ", which is dropped" * (not keeps_size)
    )
    values = [scalars.multiply(x, size) for x in integers.values()]
    return assemble(written.shape, values, list(integers), entrywise.origin)


def _unit(entries: list[Scalar], tolerance: Fraction) -> Scalar | None:
    """The largest number whose Gaussian-integer multiples come within the tolerance of all."""
    largest, count = max(entries, key=_norm), scalars.ONE
    for entry in entries:
        # The real and the imaginary part may each be off by the tolerance.
        error = 2 * tolerance**2 * _norm(count)
        step = _denominator(scalars.multiply(entry, count), largest, error)
        count = scalars.multiply(count, step)
        if not is_convincing(_norm(count), 2 * tolerance / max(map(abs, largest[:2]))):
            return None
    unit = scalars.multiply(largest, scalars.inverse(count))
    return max((scalars.multiply(unit, turn) for turn in scalars.POWERS_OF_I), key=lambda x: x[0])


def _denominator(top: Scalar, bottom: Scalar, error: Fraction) -> Scalar:
    """The first q of the continued fraction with |top − bottom·p/q|² ≤ error, after Hurwitz."""
    before, denominator = scalars.ONE, scalars.ZERO
    while True:
        quotient = _nearest(top, bottom)
        following = scalars.add(scalars.multiply(quotient, denominator), before)
        before, denominator = denominator, following
        product = scalars.multiply(quotient, bottom)
        top, bottom = bottom, (top[0] - product[0], top[1] - product[1], 1)
        if _norm(bottom) <= error * _norm(denominator):
            return denominator


def _nearest(top: Scalar, bottom: Scalar) -> Scalar:
    real, imag, denominator = scalars.multiply(top, scalars.inverse(bottom))
    return round(Fraction(real, denominator)), round(Fraction(imag, denominator)), 1


def _norm(integer: Scalar) -> int:
    return integer[0] ** 2 + integer[1] ** 2
