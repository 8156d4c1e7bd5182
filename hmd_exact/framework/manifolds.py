"""Hadamard manifolds, and the Q-gradient, the Bregman divergence and the descent on them.

A differential is given by the Riemannian gradient, the vector that the metric pairs with it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from threading import get_ident
from typing import Any, Protocol

import numpy as np
from flint import fmpq

from ..arguments import Number, positive, whole
from ..descent.arithmetic import Array, Real
from ..descent.mantissas import product
from ..descent.mirror import Precision
from ..errors import InputError
from .objective import CheckedObjective, Objective
from .working_precision import (
    WORKING_DIGITS,
    Digits,
    cholesky,
    given,
    given_real,
    hermitian,
    per_factor,
    precision,
    rounded,
    spectral,
)

Field = Callable[[Any], Any]
Decomposition = tuple[list[Array], Callable[[Iterator[Array]], Any]]
"""The spectra of a tangent vector at the origin, and the map from as many others to a vector."""


class Manifold(Protocol):
    """A Hadamard manifold. A tangent vector is an array, or for a product a tuple of them."""

    @property
    def origin(self) -> Any:
        """The point at which an objective is given."""

    def exp(self, x: Any, v: Any) -> Any:
        """The point reached from x along the tangent vector v."""

    def log(self, x: Any, y: Any) -> Any:
        """The tangent vector at x that leads to y."""

    def transport(self, x: Any, y: Any, v: Any) -> Any:
        """The vector v at x, carried along the geodesic to y."""

    def inner(self, x: Any, u: Any, v: Any) -> Real:
        """The inner product of two tangent vectors at x."""


class _Space:
    """Each thread has its own arithmetic, since mpmath raises a context's precision as it works."""

    def __init__(self, n: int, *, digits: Digits = WORKING_DIGITS) -> None:
        self.n, self._digits = whole("n", n or 0, 1) or 1, digits
        self._arithmetics = {get_ident(): precision(digits)}

    @property
    def _arithmetic(self) -> Precision:
        if (thread := get_ident()) not in self._arithmetics:
            self._arithmetics[thread] = precision(self._digits)
        return self._arithmetics[thread]


class Euclidean(_Space):
    """ℝⁿ."""

    @property
    def origin(self) -> Array:
        return rounded(np.zeros(self.n), self._arithmetic)

    def exp(self, x: Any, v: Any) -> Array:
        return self._vector("x", x) + self._vector("v", v)

    def log(self, x: Any, y: Any) -> Array:
        return self._vector("y", y) - self._vector("x", x)

    def transport(self, x: Any, y: Any, v: Any) -> Array:
        return self._vector("v", v)

    def inner(self, x: Any, u: Any, v: Any) -> Real:
        return np.dot(self._vector("u", u), self._vector("v", v))

    def _decompose(self, v: Any) -> Decomposition:
        return [self._vector("v", v)], next

    def _vector(self, name: str, values: Any) -> Array:
        return given_real(name, values, (self.n,), self._arithmetic)


class PositiveDefinite(_Space):
    """The Hermitian positive definite n×n matrices, with ⟨U, V⟩ = tr(x⁻¹·U·x⁻¹·V) at x."""

    @property
    def origin(self) -> Array:
        return rounded(np.eye(self.n), self._arithmetic)

    def exp(self, x: Any, v: Any) -> Array:
        root, (v,) = self._at_origin(x, v=v)
        return root @ spectral(v, self._arithmetic)(self._arithmetic.exp) @ root

    def log(self, x: Any, y: Any) -> Array:
        root, (y,) = self._at_origin(x, y=y)
        return root @ spectral(y, self._arithmetic, positive="y")(self._arithmetic.log) @ root

    def transport(self, x: Any, y: Any, v: Any) -> Array:
        root, (y, v) = self._at_origin(x, y=y, v=v)
        carrier = root @ spectral(y, self._arithmetic, positive="y")(self._arithmetic.sqrt)
        return carrier @ v @ carrier.conj().T

    def inner(self, x: Any, u: Any, v: Any) -> Real:
        _, (u, v) = self._at_origin(x, u=u, v=v)
        return np.trace(u @ v).real

    def busemann(self, direction: Any, x: Any) -> Real:
        """The Busemann function of the ray exp(t·direction), which is 0 at the identity."""
        arithmetic = self._arithmetic
        values, vectors = arithmetic.eigh(self._matrix("the direction", direction))
        # With rising eigenvalues, lower unipotent matrices fix the ray's end and its horospheres.
        values, vectors = values[::-1], vectors[:, ::-1]
        rotated = vectors.conj().T @ self._matrix("x", x) @ vectors
        try:
            lower = cholesky(rotated, arithmetic)
        except (ValueError, ZeroDivisionError):
            raise InputError("x is not positive definite at this precision") from None
        return -2 * np.dot(values, arithmetic.log(np.abs(lower.diagonal())))

    def _decompose(self, v: Any) -> Decomposition:
        values, vectors = self._arithmetic.eigh(self._matrix("v", v))
        return [values], lambda rows: product(vectors * next(rows), vectors.conj().T)

    def _matrix(self, name: str, values: Any) -> Array:
        matrix = given(name, values, (self.n, self.n), self._arithmetic)
        return hermitian(name, matrix, self._arithmetic)

    def _at_origin(self, x: Any, **matrices: Any) -> tuple[Array, list[Array]]:
        """√x, and the matrices moved by the isometry that takes x to the identity."""
        sqrt = self._arithmetic.sqrt
        of_x = spectral(self._matrix("x", x), self._arithmetic, positive="x")
        root, inverse = of_x(sqrt), of_x(lambda values: 1 / sqrt(values))
        return root, [inverse @ self._matrix(*item) @ inverse for item in matrices.items()]


class Product:
    """A product of manifolds. Its points and tangent vectors are tuples."""

    def __init__(self, *factors: Manifold) -> None:
        names = ("origin", "exp", "log", "transport", "inner")
        if not factors or not all(hasattr(m, name) for m in factors for name in names):
            raise InputError(f"a product needs one or more manifolds, each with {', '.join(names)}")
        self.factors = factors

    @property
    def origin(self) -> tuple[Any, ...]:
        return tuple(factor.origin for factor in self.factors)

    def exp(self, x: Any, v: Any) -> tuple[Any, ...]:
        return self._each("exp", x=x, v=v)

    def log(self, x: Any, y: Any) -> tuple[Any, ...]:
        return self._each("log", x=x, y=y)

    def transport(self, x: Any, y: Any, v: Any) -> tuple[Any, ...]:
        return self._each("transport", x=x, y=y, v=v)

    def inner(self, x: Any, u: Any, v: Any) -> Real:
        return sum(self._each("inner", x=x, u=u, v=v))

    def _decompose(self, v: Any) -> Decomposition:
        parts = self._each("_decompose", v=v)
        spectra = [p for own, _ in parts for p in own]
        return spectra, lambda rows: tuple(back(rows) for _, back in parts)

    def _each(self, method: str, **arguments: Any) -> tuple[Any, ...]:
        lists = [per_factor(name, items, len(self.factors)) for name, items in arguments.items()]
        calls = zip(self.factors, *lists, strict=True)
        return tuple(getattr(factor, method)(*own) for factor, *own in calls)


def q_gradient(manifold: Manifold, gradient: Field, objective: Objective | Field, x: Any) -> Any:
    """The Q-gradient at x of the function with this Riemannian `gradient`.

    Q is an Objective, with one spectrum for each factor of a built-in manifold. On any manifold it
    may be the gradient of a holonomy-invariant function on the tangent space at the origin.
    """
    origin = manifold.origin
    slope = manifold.transport(x, origin, gradient(x))
    if callable(objective):
        return manifold.transport(origin, x, objective(slope))
    arithmetic = _arithmetic(manifold)
    spectra, vector_with = manifold._decompose(slope)  # type: ignore[attr-defined]
    spectra = [rounded(p, arithmetic) for p in spectra]
    slopes = CheckedObjective(objective).gradient(spectra, arithmetic)
    return manifold.transport(origin, x, vector_with(iter(slopes)))


def bregman_divergence(manifold: Manifold, f: Field, gradient: Field, x: Any, y: Any) -> Real:
    """f(x) − f(y) − ⟨grad f(y), log_y(x)⟩, which geodesic convexity makes nonnegative."""
    return f(x) - f(y) - manifold.inner(y, gradient(y), manifold.log(y, x))


def manifold_descent(
    manifold: Manifold,
    gradient: Field,
    objective: Objective | Field,
    step: Number,
    start: Any = None,
) -> Iterator[Any]:
    """The points x ← exp_x(−η·∇^Q f(x)) from `start` or the origin, without end. Not certified."""
    size = positive("the step", step)

    def points(x: Any) -> Iterator[Any]:
        while True:
            yield x
            x = manifold.exp(x, _scaled(q_gradient(manifold, gradient, objective, x), -size))

    return points(manifold.origin if start is None else start)


def _scaled(vector: Any, factor: fmpq) -> Any:
    if isinstance(vector, tuple):
        return tuple(_scaled(part, factor) for part in vector)
    array = np.asarray(vector)
    if array.dtype == object:
        return array * int(factor.p) / int(factor.q)
    return array * precision("double").number(factor)


def _arithmetic(manifold: Manifold) -> Precision:
    if isinstance(manifold, Product):
        return max(map(_arithmetic, manifold.factors), key=lambda own: own.context.prec)
    if isinstance(manifold, _Space):
        return manifold._arithmetic
    raise InputError(
        "an Objective needs spectra, which only the built-in manifolds have: "
        "give Q's gradient at the origin as a function"
    )
