"""The geodesically convex potential that the fast engine's finish minimises.

The potential is  4^shift·‖g·T‖² + Σ‖slack·g‖² − Σ target·log det(g†g),  where g ranges over block
diagonal matrices, and the target and the slack, 0 or 1, are constant on each block. Its minimum has
the marginals `target` in the blocks without slack, and at most `target` in the others.

Far from the minimum the iterate drifts in doubles, and close to it residuals are exact. Linear
systems are solved in doubles for as long as that gains digits.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from flint import fmpq

from ...budget import Check
from ...exact.action import Action
from ...exact.block import Block
from ...exact.matrix import RingMatrix
from ..anchor import Anchor
from ..arithmetic import Array
from ..directions import Directions
from ..drift import FRESH_BITS, Drift, exponentials
from ..dyadic import Dyadic, shifted
from ..fixed_point import bit_length, fixed, fixed_rationals, floats, ring_matrix
from ..mirror import Tensors
from ..moment import norm_squared
from ..polynomials import Forms
from .hessian import Hessian, Term, can_solve_precisely, solve_precisely

GUARD_BITS = 64
# The damping is the residual over 2⁸, but doubles cannot resolve a damping below 2⁻⁴⁴.
DAMPING_BITS, LEAST_DAMPING_BITS = 8, 44


@dataclass(frozen=True)
class Potential:
    """The potential at one iterate. Its numbers are in fixed point: integers over 2^bits."""

    iterate: Anchor | Drift
    directions: Directions
    targets: Sequence[Sequence[fmpq]]
    shift: int
    slack: Sequence[Sequence[bool]] = ()
    """For each factor, which indices have slack."""
    bits: int = GUARD_BITS
    precise: bool = False
    goal: int | None = None
    step: Sequence[Array] | Sequence[Dyadic] = ()
    """The matrices of the last move."""

    @classmethod
    def aimed(
        cls,
        anchor: Anchor,
        directions: Directions,
        spectra: Sequence[Sequence[fmpq]],
        slack: Sequence[Sequence[bool]] = (),
    ) -> Self:
        """The potential whose minimum has these diagonals in its moment map."""
        # The target's size is free, so it is made that of the start. No eigenvalue exceeds the
        # mass, so a bound far above that may as well be lower.
        norm = anchor.image.norm_squared()
        half = norm.bit_length() // 2
        mass, ceiling = fmpq(shifted(norm, 64 - 2 * half), 1 << 64), fmpq(2 * anchor.action.order)
        targets = [[mass * min(share, ceiling) for share in row] for row in spectra]
        return cls(anchor, directions, targets, -anchor.exponent - half, slack)

    @property
    def anchor(self) -> Anchor:
        return self.iterate.anchor if isinstance(self.iterate, Drift) else self.iterate

    @property
    def action(self) -> Action:
        return self._origin.action

    @property
    def _origin(self) -> Anchor:
        return self.iterate.origin if isinstance(self.iterate, Drift) else self.iterate

    @property
    def _spaces(self) -> list[Tensors | Forms]:
        """That of each tensor whose squared norm is summed: g·T, and then each slack·g."""
        slacks = (Tensors(Action((factor, None))) for factor in range(len(self.slack)))
        return [self._origin.space, *slacks]

    def _slack_rows(self, anchor: Anchor) -> list[Dyadic]:
        """slack·g for each factor."""
        pairs = zip(self.slack, anchor.elements, strict=False)
        return [Dyadic(RingMatrix.diagonal(list(map(int, rows)))) @ g for rows, g in pairs]

    @cached_property
    def _rounded(self) -> list[Array]:
        """Each tensor whose squared norm is summed, in doubles."""
        drift = self.iterate if isinstance(self.iterate, Drift) else Drift.at(self.iterate)
        # The steps are block diagonal, so they commute with the slack.
        pairs = zip(drift.steps, self._slack_rows(drift.origin), strict=False)
        slacks = (step @ rows.rounded() for step, rows in pairs)
        return [drift.tensor * 2.0 ** (drift.exponent + self.shift), *slacks]

    @cached_property
    def _summands(self) -> list[tuple[Block, int]]:
        """The same tensors, each as a block times a power of two."""
        image, exponent = self.anchor.shortened(self.bits + 8)
        rows = self._slack_rows(self.anchor)
        slacks = ((Block((g.matrix.rows,) * 2, g.matrix), g.exponent) for g in rows)
        return [(image, exponent + self.shift), *slacks]

    def _fixed(self, matrix: RingMatrix, exponent: int) -> Array:
        parts = [[shifted(x, exponent + self.bits) for x in part] for part in matrix.parts()]
        parts += [[0] * len(parts[0])] * (self.directions.width - len(parts))
        return np.array(parts, object).reshape(-1, matrix.rows, matrix.cols)

    @cached_property
    def mass(self) -> int:
        if isinstance(self.iterate, Drift):
            return int(fixed(np.array([sum(map(norm_squared, self._rounded))]), self.bits)[0])
        return sum(shifted(s.norm_squared(), 2 * e + self.bits) for s, e in self._summands)

    @cached_property
    def target(self) -> Array:
        return self.paired(self.targets)

    def paired(self, rows: Sequence[Sequence[fmpq]]) -> Array:
        """The gradient that has these diagonal matrices as its parts."""
        return self.directions.entries([np.diag(fixed_rationals(row, self.bits)) for row in rows])

    @cached_property
    def curvature(self) -> Array:
        """What the target's term adds to the diagonal of the Hessian."""
        return np.zeros(self.directions.count, object)

    @cached_property
    def marginals(self) -> Array:
        """The gradient of the first summand alone."""
        if isinstance(self.iterate, Drift):
            return self._gradient_of(self._origin.space.grams(self._rounded[0]))
        image, exponent = self._summands[0]
        grams = image.grams(self.action)
        return self.directions.pairing([self._fixed(gram, 2 * exponent) for gram in grams])

    @cached_property
    def gradient(self) -> Array:
        gradient: Array = self.marginals - self.target
        if self.slack and isinstance(self.iterate, Drift):
            gradient += self._gradient_of([g @ g.conj().T for g in self._rounded[1:]])
        elif self.slack:
            grams = [(s.matrix.gram(), 2 * e) for s, e in self._summands[1:]]
            gradient += self.directions.pairing([self._fixed(*gram) for gram in grams])
        return gradient

    def _gradient_of(self, grams: Sequence[Array]) -> Array:
        return fixed(self.directions.pairing(list(map(self.directions.split, grams))), self.bits)

    @cached_property
    def depth(self) -> int:
        """The number of leading zero bits of the residual."""
        return self.bits - bit_length(self.gradient)

    def solve(self, right: Array, depth: int, check: Check) -> Array:
        """The solution of H·x = right, damped as suits a residual of 2^−depth."""
        damping = max(0, depth + DAMPING_BITS)
        if self.precise and damping > LEAST_DAMPING_BITS:
            terms = list(map(self._exact_term, self._summands, self._spaces))
            damped = self.directions.norms.astype(object) << self.bits - damping
            damped += self.curvature
            return solve_precisely(terms, self.directions, damped, right, self.bits, check)
        scale = bit_length(right)
        damped = self.directions.norms * 2.0 ** -min(damping, LEAST_DAMPING_BITS)
        damped += floats(self.curvature, self.bits)
        return fixed(self._hessian.solve(damped, floats(right, scale), check), scale)

    def _exact_term(self, summand: tuple[Block, int], space: Tensors | Forms) -> Term:
        block, exponent = summand
        if isinstance(space, Forms):
            parts = self._fixed(block.matrix, exponent + self.bits)
            return space.coordinates(parts, self.bits) >> self.bits, space
        return self._fixed(block.matrix, exponent).reshape(-1, *block.shape), space

    @cached_property
    def _hessian(self) -> Hessian:
        terms = zip(map(self.directions.split, self._rounded), self._spaces, strict=True)
        return Hessian(list(terms), self.directions)

    def accurate_to(self, bits: int) -> Self:
        """The same potential, in doubles if they can hold so many bits of it."""
        if isinstance(self.iterate, Drift) and self.iterate.accuracy >= bits:
            return self
        if bits <= FRESH_BITS:
            return replace(self, iterate=Drift.at(self.anchor))
        return replace(self, iterate=self.anchor) if isinstance(self.iterate, Drift) else self

    def moved(self, coordinates: Array, bits: int) -> Self:
        """The potential at exp(X/2)·g, in doubles if that leaves so many bits of it."""
        if isinstance(self.iterate, Drift):
            parts = self.directions.combine(floats(coordinates, self.bits + 1))
            moves = self._moves(list(map(self.directions.join, parts)))
            for accuracy in (bits, FRESH_BITS):
                start = self.accurate_to(accuracy).iterate
                drift = start.moved(moves) if moves and isinstance(start, Drift) else None
                if moves and drift is not None and drift.accuracy >= bits:
                    return replace(self, iterate=drift, step=moves)
        length = 1 + (self.length(coordinates) >> self.bits)
        accuracy = self.bits + 2 * length * self.action.order
        generators = map(ring_matrix, self.directions.combine(coordinates))
        steps = [self._step(Dyadic(x, -self.bits - 1), accuracy) for x in generators]
        return replace(self, iterate=self.anchor.moved(steps, self.bits), step=steps)

    def _moves(self, generators: list[Array]) -> list[Array] | None:
        return exponentials(generators, self.action.masses)

    def _step(self, generator: Dyadic, accuracy: int) -> Dyadic:
        return generator.exp(accuracy)

    def stretch(self, coordinates: Array) -> Array:
        """What the last move, by these coordinates, added to each logarithm in the potential."""
        return coordinates

    def length(self, coordinates: Array) -> int:
        """A bound on the operator norm of X."""
        return int(max(np.abs(x).sum((0, 2)).max() for x in self.directions.combine(coordinates)))

    def resolving(self, depth: int) -> Self:
        """The same potential with enough bits for a step from a residual of 2^−depth."""
        gain = depth if self.precise else min(depth, LEAST_DAMPING_BITS)
        bits = max(depth + gain, 0) + GUARD_BITS
        if not self.precise and self.goal is not None and self.goal <= bits + GUARD_BITS:
            # New bits mean a new residual, so close to the goal they are chosen once.
            bits = self.goal + GUARD_BITS // 2
            return self if bits <= self.bits else replace(self, bits=bits)
        return self if bits <= self.bits <= 2 * bits else replace(self, bits=bits + 16)

    def made_precise(self) -> Self:
        """The same potential, solving its systems in Arb from now on if they are small enough."""
        entries = self.directions.width * sum(tensor.size for tensor in self._rounded)
        if self.precise or not can_solve_precisely(self.directions, entries):
            return self
        return replace(self, precise=True)
