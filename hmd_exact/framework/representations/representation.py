"""A representation with its moment map, Kempf–Ness function, weight diameter and weight norm."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from ...descent.arithmetic import Array, Real
from ...descent.mirror import Precision, Space
from ...descent.moment import norm_squared
from ...errors import InputError
from ...exact.block import Block
from ...formats.inputs import as_gaussian_tensor
from ...spelling.reprs import fields_shown, shown
from ...symbolic.conversions import as_block
from ..working_precision import (
    WORKING_DIGITS,
    Digits,
    given,
    hermitian,
    per_factor,
    precision,
    spectral,
)
from .weight_basis import Torus, WeightModule

_INTEGER_BITS = 63


@dataclass(frozen=True, eq=False)
class Representation:
    """A group with factors of the sizes `dims`, acting on arrays of one `shape`.

    The functions that end in `_action` make one. `basis` lists the Gelfand–Tsetlin patterns of a
    polynomial action. A group element is a list of one matrix for each factor. The methods compute
    at a fixed precision, and what they return is not certified.
    """

    dims: tuple[int, ...]
    shape: tuple[int, ...]
    weight_diameter_squared: Fraction
    weight_norm_squared: Fraction
    _space: Space = field(repr=False)
    basis: tuple[tuple[tuple[int, ...], ...], ...] | None = field(default=None, repr=False)

    __repr__ = fields_shown

    def act(self, g: Any, vector: Any, *, digits: Digits = WORKING_DIGITS) -> Array:
        """g·v."""
        arithmetic = precision(digits)
        image, unit = self._image(self._element("g", g, arithmetic), vector, arithmetic)
        return coordinates(self, image, arithmetic) * arithmetic.number(unit)

    def moment_map(
        self, vector: Any, g: Any = None, *, digits: Digits = WORKING_DIGITS
    ) -> list[Array]:
        """μ(g·v), as one Hermitian matrix for each factor."""
        arithmetic = precision(digits)
        image, _ = self._image(self._element("g", g, arithmetic), vector, arithmetic)
        if not norm_squared(image):
            raise InputError("g·v is zero at this precision, so it has no moment map")
        frame = self._space.frame(image, arithmetic)
        return frame.matrices(frame.spectra)

    def kempf_ness(self, vector: Any, x: Any = None, *, digits: Digits = WORKING_DIGITS) -> Real:
        """log⟨v, x·v⟩, for one positive definite matrix x for each factor."""
        arithmetic, roots = precision(digits), []
        for factor, matrix in enumerate(self._element("x", x, arithmetic)):
            point = hermitian(name := f"x[{factor}]", matrix, arithmetic)
            roots.append(spectral(point, arithmetic, positive=name)(arithmetic.sqrt))
        image, unit = self._image(roots, vector, arithmetic)
        log = arithmetic.context.log
        # mpmath's logarithm in doubles would first turn a long integer into a float.
        top, bottom = map(math.log if digits == "double" else log, (int(unit.p), int(unit.q)))
        return log(norm_squared(image)) + 2 * (top - bottom)

    def _element(self, name: str, matrices: Any, arithmetic: Precision) -> list[Array]:
        if matrices is None:
            matrices = [np.eye(dim) for dim in self.dims]
        listed = per_factor(name, matrices, len(self.dims))
        element = [
            given(f"{name}[{factor}]", matrix, (dim, dim), arithmetic)
            for factor, (matrix, dim) in enumerate(zip(listed, self.dims, strict=True))
        ]
        if isinstance(self._space, Torus) and any(element[0][~np.eye(self.dims[0], dtype=bool)]):
            raise InputError(f"{name}[0] must be diagonal, as the group is a torus")
        if isinstance(self._space, Torus) and not all(element[0].diagonal()):
            raise InputError(f"{name}[0] is singular")
        return element

    def _image(self, g: list[Array], vector: Any, arithmetic: Precision) -> tuple[Array, fmpq]:
        """g·v in orthonormal coordinates, and the unit that they are measured in."""
        block, denominator = exact_vector(self, vector)
        try:
            image = self._space.act(g, self._space.rounded(block, arithmetic), arithmetic)
        except ZeroDivisionError:
            raise InputError("g is singular at this precision") from None
        return image, fmpq(2) ** block.bits / denominator


def exact_vector(representation: Representation, vector: Any) -> tuple[Block, int]:
    """The numerators of a nonzero vector, and their common denominator."""
    if not isinstance(representation, Representation):
        raise InputError(f"a representation is expected, not {type(representation).__name__}")
    tensor = as_gaussian_tensor(vector, "the framework")
    if tensor.shape != representation.shape:
        raise InputError(
            f"the vector has the shape {tensor.shape}, "
            f"but the representation acts on the shape {representation.shape}"
        )
    if tensor.is_zero():
        raise InputError("the vector is zero: its moment polytope is empty")
    return as_block(tensor), tensor.denominator


def coordinates(representation: Representation, vector: Array, arithmetic: Precision) -> Array:
    """A vector converted from orthonormal coordinates to the user's basis and shape."""
    if isinstance(representation._space, WeightModule):
        vector = vector / representation._space.lengths(arithmetic)
    return vector.reshape(representation.shape)


def sizes(name: str, values: Any) -> tuple[int, ...]:
    """A nonempty list of positive integers."""
    listed = integers(name, values)
    if not listed or min(listed) < 1:
        raise InputError(f"{name} must list one or more positive numbers, not {shown(values)}")
    return listed


def integers(name: str, values: Any) -> tuple[int, ...]:
    is_list = isinstance(values, list | tuple | np.ndarray)
    if not is_list or not all(isinstance(x, int | np.integer) for x in values):
        raise InputError(f"{name} must be a list of whole numbers, not {shown(values)}")
    if any(int(x).bit_length() > _INTEGER_BITS for x in values):
        raise InputError(f"{name} must list numbers of at most {_INTEGER_BITS} bits")
    return tuple(map(int, values))


def weight_extent(weights: Array) -> tuple[Fraction, Fraction]:
    """The squared diameter of these rows, and their largest squared norm."""
    distinct = np.array(list(set(map(tuple, weights))), object)
    diameter = max(((distinct - row) ** 2).sum(axis=1).max() for row in distinct)
    return Fraction(diameter), Fraction((distinct**2).sum(axis=1).max())
