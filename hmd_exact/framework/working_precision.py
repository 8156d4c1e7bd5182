"""A working precision, which may be doubles, and the user's numbers rounded to it."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from typing import Any, Literal

import numpy as np
from flint import fmpq

from ..arguments import MAX_DIGITS, choice, rational, whole
from ..descent.arithmetic import Array, Doubles, Multiprecision, Real
from ..descent.mantissas import mantissas
from ..descent.mirror import Precision
from ..errors import InputError
from ..spelling.exact_entries import NATIVE_DIGITS
from ..spelling.numbers import to_fraction

Digits = int | Literal["double"]
WORKING_DIGITS = 30


class Floats(Doubles):
    """Doubles, with mpmath's context of Python floats."""

    def __init__(self) -> None:
        import mpmath

        self.context = mpmath.fp

    def number(self, value: fmpq) -> float:
        try:
            return float(value)
        except OverflowError:
            raise InputError("a number is too large for doubles: give a number of digits") from None


def precision(digits: Digits) -> Precision:
    if digits is None or isinstance(digits, str):
        choice("digits, if it is not a number,", digits, ["double"])
        return Floats()
    return Multiprecision(whole("digits", digits, 1, MAX_DIGITS) or 1)


def rounded(values: Any, arithmetic: Precision) -> Array:
    """An array of any kind of numbers, rounded to this arithmetic."""
    entries = np.asarray(values, object)
    if isinstance(arithmetic, Floats):
        numbers = entries.astype(complex)
        return numbers if numbers.imag.any() else numbers.real
    convert = arithmetic.context.convert
    return np.array([+convert(_readable(x)) for x in entries.flat], object).reshape(entries.shape)


def _readable(entry: Any) -> Any:
    """mpmath reads the digits of a text with `int`, which refuses long ones."""
    is_long = isinstance(entry, str | Decimal) and len(str(entry)) > NATIVE_DIGITS
    return to_fraction(rational("an entry", entry)) if is_long else entry


def leeway(arithmetic: Precision) -> Real:
    """A relative error that rounding may explain, even in a user's function that uses doubles."""
    return max(arithmetic.sqrt(arithmetic.epsilon), 1e-8)


def is_finite(values: Array) -> bool:
    if values.dtype != object:
        return bool(np.isfinite(values).all())
    return mantissas(values) is not None or all(abs(x) < np.inf for x in values.flat)


def given(name: str, values: Any, shape: tuple[int, ...], arithmetic: Precision) -> Array:
    """The user's array, which must have this shape and finite entries."""
    try:
        array = rounded(values.tolist() if hasattr(values, "tolist") else values, arithmetic)
    except (AttributeError, OverflowError, TypeError, ValueError):
        raise InputError(f"{name} must consist of numbers, in the shape {shape}") from None
    if array.shape != shape:
        raise InputError(f"{name} has the shape {array.shape}, not {shape}")
    if not is_finite(array):
        raise InputError(f"{name} is not finite")
    return array


def given_real(name: str, values: Any, shape: tuple[int, ...], arithmetic: Precision) -> Array:
    array = given(name, values, shape, arithmetic)
    if any(x.imag for x in array.flat):
        raise InputError(f"{name} is not real")
    return rounded([x.real for x in array.flat], arithmetic).reshape(shape)


def per_factor(name: str, items: Any, count: int) -> list[Any]:
    if not isinstance(items, list | tuple | np.ndarray) or len(items) != count:
        raise InputError(f"{name} must be a list with one item for each factor, {count} in all")
    return list(items)


def hermitian(name: str, matrix: Array, arithmetic: Precision) -> Array:
    """The Hermitian part, if the rest could be rounding error, here or in doubles."""
    tolerance = leeway(arithmetic) * (1 + np.abs(matrix).max())
    if np.abs(matrix - matrix.conj().T).max() > tolerance:
        raise InputError(f"{name} is not Hermitian")
    return (matrix + matrix.conj().T) / 2


def spectral(
    matrix: Array, arithmetic: Precision, *, positive: str = ""
) -> Callable[[Callable[[Array], Array]], Array]:
    """What applies a function to a Hermitian matrix. `positive` names one that must be definite."""
    values, vectors = arithmetic.eigh(matrix)
    if positive and not values[-1] > 0:
        raise InputError(f"{positive} is not positive definite at this precision")
    return lambda function: (vectors * function(values)) @ vectors.conj().T


def cholesky(matrix: Array, arithmetic: Precision) -> Array:
    """The lower triangular L with L·L† equal to the positive definite matrix."""
    context = arithmetic.context
    lower = context.cholesky(context.matrix(((matrix + matrix.conj().T) / 2).tolist()), tol=0)
    return rounded(lower.tolist(), arithmetic)
