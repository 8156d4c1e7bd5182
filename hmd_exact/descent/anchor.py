"""An exact group element g together with the exact g·T, from which every fast step starts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..exact.action import Action
from ..exact.block import Block
from ..exact.field import GAUSSIAN
from ..exact.matrix import RingMatrix
from ..symbolic.approximation import approximated
from ..symbolic.conversions import is_identity
from .arithmetic import DOUBLES, Array, Multiprecision
from .directions import Directions
from .dyadic import Dyadic
from .mirror import Tensors, space_of
from .polynomials import Forms

DOUBLE_BITS = 56
_SLACK_BITS = 24


@dataclass(frozen=True)
class Anchor:
    """Shortening g moves the iterate a little along its orbit, and never off it.

    A block outside ℚ(i) is rounded afresh for each g, to more bits than g·T can cancel. If there is
    an `origin`, its matrices are applied to the block before g.
    """

    block: Block
    action: Action
    elements: Sequence[Dyadic]
    origin: Anchor | None = None

    @classmethod
    def at_identity(cls, block: Block, action: Action) -> Anchor:
        dims = action.dims(block.shape)
        return cls(block, action, [Dyadic(RingMatrix.identity(dim)) for dim in dims])

    def restarted(self) -> Anchor:
        """The anchor at the identity, for a multiple of this one's g·T."""
        if self.block.field is GAUSSIAN:
            return Anchor.at_identity(self.image, self.action)
        return replace(Anchor.at_identity(self.block, self.action), origin=self)

    @cached_property
    def _source(self) -> tuple[Block, int]:
        """The Gaussian block on which g acts, and the power of two that it stands over."""
        if self.block.field is GAUSSIAN:
            return self.block, 0
        bits = self._growth + 2 * DOUBLE_BITS
        extra = 0 if self.origin is None else self.origin.cancellation + _SLACK_BITS
        matrix, exponent = approximated(self.block.matrix, bits + extra)
        block = replace(self.block, matrix=matrix)
        if self.origin is not None:
            block = block.act(self.action, self.origin.matrices)
        return block, exponent

    @property
    def _growth(self) -> int:
        return sum(bits for bits in self.action.spread(self.bits) if bits is not None)

    @property
    def matrices(self) -> list[RingMatrix]:
        return [element.matrix for element in self.elements]

    @cached_property
    def image(self) -> Block:
        """g·T, divided by 2^`exponent`."""
        matrices = [None if is_identity(g) else g for g in self.matrices]
        return self._source[0].act(self.action, matrices)

    @property
    def exponent(self) -> int:
        exponents = (g.exponent for g in self.action.spread(self.elements) if g is not None)
        return sum(exponents, self._source[1])

    @cached_property
    def bits(self) -> list[int]:
        return [matrix.bits() for matrix in self.matrices]

    @property
    def cancellation(self) -> int:
        """The bits that cancel in g·T. An error in T grows by about that much."""
        return max(0, self._growth + self._source[0].bits - self.image.bits)

    @cached_property
    def sensitivity(self) -> int:
        """The bits by which an error in g grows in g·T."""
        if self.action.count > 1 or self.action.order < 4:
            return self.cancellation
        # A high power of g cancels far more than g's condition number, which is all that matters.
        (matrix,) = self.matrices
        if not (determinant := matrix.over_integers().det()):
            return self.cancellation
        return matrix.rows * self.bits[0] - determinant.bit_length() // len(matrix.layers) + 8

    @property
    def space(self) -> Tensors | Forms:
        return space_of(self.block, self.action)

    @property
    def directions(self) -> Directions:
        """All those in which g can move."""
        dims, is_complex = self.action.dims(self.block.shape), not self.block.matrix.is_real
        return Directions(dims, [[0] * dim for dim in dims], is_complex=is_complex)

    def moved(self, steps: Sequence[Dyadic], accuracy: int) -> Anchor:
        """The anchor at step·g, shortened so that g·T keeps `accuracy` bits."""
        products = [step @ g for step, g in zip(steps, self.elements, strict=True)]
        bits = self.sensitivity + accuracy + _SLACK_BITS
        longest = max(g.matrix.bits() for g in products)
        while bits < longest:
            anchor = replace(self, elements=[g.truncated(bits) for g in products])
            needed = anchor.sensitivity + accuracy + _SLACK_BITS // 3
            if needed <= bits:
                return anchor
            bits = needed + _SLACK_BITS + (needed - accuracy) // 4
        return replace(self, elements=products)

    def rounded(self) -> Array:
        """A multiple of g·T, in doubles."""
        return self.space.rounded(self.image, DOUBLES)

    def shortened(self, bits: int) -> tuple[Block, int]:
        """g·T to `bits` bits of its norm, as a block times a power of two."""
        spare = self.action.order * max(self.block.shape).bit_length() // 2
        image = Dyadic(self.image.matrix, self.exponent).truncated(bits + spare)
        return replace(self.image, matrix=image.matrix), image.exponent

    def diagonalised(self, accuracy: int = 40) -> list[RingMatrix]:
        """g rotated so that the marginals of g·T are diagonal to `accuracy` bits."""
        arithmetic = DOUBLES if accuracy <= 44 else Multiprecision(accuracy // 3 + 10)
        grams = self.shortened(accuracy + 16)[0].grams(self.action)
        vectors = (arithmetic.eigh(arithmetic.array(gram))[1] for gram in grams)
        steps = [Dyadic(arithmetic.integral(columns.conj().T)) for columns in vectors]
        bits = self.sensitivity + max(accuracy, DOUBLE_BITS) + _SLACK_BITS
        pairs = zip(steps, self.elements, strict=True)
        return [(step @ g).truncated(bits).matrix for step, g in pairs]
