"""Newton's method on  ‖g·S‖² − Σ target·log det(g†g)  over block diagonal g, for a sparse S.

The minimum has the marginals `target`. Steps are taken in doubles, in bursts that start from the
exact g·S. Beyond the precision of doubles the residual is exact too.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import log, log2

import numpy as np
from flint import fmpq
from scipy.special import logsumexp

from ...budget import Budget
from ...certificate.limits import PRODUCT_BITS, require_within
from ...certificate.reduction import Reduction, as_sparse
from ...descent.arithmetic import Array
from ...descent.dyadic import shifted
from ...descent.fixed_point import bit_length, fixed, fixed_rationals, floats
from ...exact.sparse import Gaussian, SparseMatrix
from ..normal_equations import Gram, NormalEquations
from .cells import Cells
from .element import BlockLayout, Element
from .support import Support

DOUBLE_DEPTH = 36
"""The leading zero bits of the residual that a burst can reach."""
# What a burst may add to log cond(g) on one cell, all modes together, and a step to that of g†g.
_BURST_LOG_CONDITION, _STEP_SPREAD = 24.0, 12.0
_BURST_STEPS, _BURST_LOG_RANGE = 30, 200.0
_LEAST_DAMPING, _NOISE = 1e-13, 1e-14
_GUARD_BITS = 16


@dataclass(frozen=True)
class _Partway:
    """The tensor after the burst's steps so far, which are exp(`logs`/2) times the blocks `mix`."""

    vector: Array
    logs: Array
    mix: Array
    gradient: Array
    residual: float
    spread: float = 0.0


class Scaling:
    """An index whose target is 0 is left as it is. `element` is g."""

    def __init__(
        self,
        reduction: Reduction,
        labels: Array,
        targets: Sequence[fmpq],
        bits: int,
        budget: Budget,
    ) -> None:
        """The reduction's block is S. The residual need never fall below 2^−bits."""
        self.reduction, self.blocks, self._budget = reduction, BlockLayout(labels), budget
        self._targets, self._bits = targets, bits
        rounded = np.array([float(t) for t in targets])
        self._moves = rounded > 1e-200
        self._metric = np.where(self._moves, rounded, 1.0)[self.blocks.rows]
        self._target = (rounded * self._moves)[self.blocks.rows] * self.blocks.identity
        block = reduction.sparse
        is_complex = any(im for _, im in block.entries.values())
        support = Support.of(block, reduction.action)
        self.cells = Cells(support, self.blocks, self._moves, is_complex)
        self.element, self._log_condition = Element.identity(self.blocks), 0.0
        self._image: tuple[Array, Array] | None = self.cells.logarithms(block)
        self._damping = 1.0
        self.depth = 0
        """The number of leading zero bits of the residual."""

    def start(self, push: Array, equalise: bool) -> None:
        """Multiply g by exp(−push/2), and if asked by scalars that even out the entries."""
        logs, support = self._logarithms()[1], self.cells.support
        scalars = -self.blocks.means(push)
        if equalise:
            matrix = support.restricted(is_used := np.isfinite(logs)).incidence()
            equations = NormalEquations(matrix, 1e-9 + 0 * push, self._budget)
            scalars += equations.solve(-2 * logs[is_used] @ matrix)
        total = logsumexp(2 * logs + support.sums(scalars))
        scalars[support.factors == 0] -= total / support.action.masses[0]
        self._fold(scalars, self.blocks.identity, 0.0)

    def push(self, push: Array) -> None:
        self._fold(-self.blocks.means(push), self.blocks.identity, 0.0)

    def masses(self) -> Array:
        """The logarithm of the squared modulus of each entry of g·S."""
        return 2 * self._logarithms()[1]

    def _logarithms(self) -> tuple[Array, Array]:
        if self._image is None:
            image = self.reduction.image(self.element.matrices(self.reduction.dims))
            self._image = self.cells.logarithms(as_sparse(image))
        phases, logs = self._image
        return phases, logs + self.cells.support.sums(self.element.exponents) * log(2)

    def _vector(self) -> Array:
        phases, logs = self._logarithms()
        vector: Array = phases * np.exp(logs)
        return vector

    def burst(self) -> int:
        """Steps in doubles while they are accurate and gain something. Returns their number."""
        identity, steps = self.blocks.identity, 0
        state = self._state(self._vector(), np.zeros(len(self._targets)), 1.0 * identity, 0.0)
        goal = 2.0 ** -min(self._bits, DOUBLE_DEPTH + 8)
        while state.residual > goal and steps < _BURST_STEPS:
            self._budget.tick()
            steps += 1
            if (moved := self._step(state)) is None:
                break
            state = moved
            changes = np.abs(self.cells.support.sums(state.logs)).max()
            if state.spread > 2 * _BURST_LOG_CONDITION or changes > _BURST_LOG_RANGE:
                break
        if steps:
            self._fold(state.logs, state.mix, state.spread / 2)
        # Doubles lose the digits that cancel in the burst, so only the next one can confirm more.
        lost = 52 - state.spread / log(4)
        self.depth = int(min(-log2(max(state.residual, 1e-20)), lost, DOUBLE_DEPTH + 8))
        return steps

    def _state(self, vector: Array, logs: Array, mix: Array, spread: float) -> _Partway:
        gradient = self.cells.marginals(vector) - self._target
        residual = float(np.sqrt((gradient**2 / self._metric).sum()))
        return _Partway(vector, logs, mix, gradient, residual, spread)

    def _step(self, state: _Partway) -> _Partway | None:
        """Newton's step, damped by the residual, and by more for as long as it is too long."""
        gram = Gram(self.cells.tangents(state.vector), _LEAST_DAMPING * self._metric)
        for _ in range(20):
            damping = max(self._damping * min(state.residual, 1.0) / 16, _LEAST_DAMPING)
            equations = NormalEquations(gram, damping * self._metric, self._budget)
            direction = equations.solve(-state.gradient)
            scalars, rest = self._split(direction)
            pairs = [np.linalg.eigh(stack) for _, stack in self.blocks.stacks(rest)]
            spreads = np.zeros(len(scalars))
            for members, (values, _) in zip(self.blocks.members, pairs, strict=True):
                spreads[members] = np.ptp(values, axis=1)[:, None]
            if (spread := self.cells.support.sums(spreads).max()) <= _STEP_SPREAD:
                break
            self._damping *= 1.25 * spread / _STEP_SPREAD
        slope, changes = state.gradient @ direction, self.cells.support.sums(scalars)
        length = min(
            1.0, _STEP_SPREAD / max(spread, 1e-9), _BURST_LOG_RANGE / max(changes.max(), 1)
        )
        for halvings in range(30):
            vector = self.cells.exponential(rest * (length / 2), spread * length / 2, state.vector)
            vector = vector * np.exp(changes * (length / 2))
            rise = (np.abs(vector) ** 2 - np.abs(state.vector) ** 2).sum()
            rise -= length * self._target @ direction
            if rise <= length * slope / 8 + _NOISE:
                steps = ((u * np.exp(x * length / 2)[:, None]) @ u.conj().mT for x, u in pairs)
                mix = self.blocks.product(np.concatenate([x.ravel() for x in steps]), state.mix)
                logs = state.logs + length * scalars
                moved = self._state(vector, logs, mix, state.spread + length * spread)
                self._damping = min(max(self._damping * 2.0 ** (halvings - 1), 1e-3), 1e3)
                # A fall that is too small to see must show in the residual.
                is_gain = -slope > _NOISE or moved.residual < 0.8 * state.residual
                return moved if is_gain else None
            length /= 2
        return None

    def _split(self, coordinates: Array) -> tuple[Array, Array]:
        """X as a scalar for each index, which is constant on each block, and a traceless rest."""
        blocks, matrix = self.blocks, self.cells.hermitian(coordinates)
        scalars = blocks.means(np.bincount(blocks.rows, matrix.real * blocks.identity))
        return scalars, matrix - scalars[blocks.rows] * blocks.identity

    def _fold(self, logs: Array, mix: Array, log_condition: float) -> None:
        """Multiply g by exp(logs/2) and by these blocks."""
        require_within(np.abs(logs).max(), PRODUCT_BITS, "the length of g in bits")
        exponents = np.floor(logs / log(4)).astype(np.int64)
        matrix = mix * np.exp(logs / 2 - exponents * log(2))[self.blocks.rows]
        shifts = exponents.copy()
        for members in self.blocks.members:
            shifts[members] -= exponents[members].min(axis=1, keepdims=True)
        moves = shifts[self.blocks.rows].astype(object)
        real, imag = (fixed(part, 80) << moves for part in (matrix.real, matrix.imag))
        self._log_condition += log_condition + shifts.max() * log(2)
        self.move(Element(self.blocks, real, imag, exponents - shifts - 80))

    def move(self, step: Element) -> None:
        """Multiply g by the step, and shorten it as far as the residual allows."""
        bits = max(self._bits, 56) + int(self._log_condition / log(2)) + _GUARD_BITS
        self.element, self._image = (step @ self.element).truncated(bits), None

    def matrices(self) -> tuple[list[SparseMatrix], int]:
        """g in integers, and the power of two that they leave out of g·S."""
        support, exponents = self.cells.support, self.element.exponents
        least = [int(part.min()) for part in support.by_factor(exponents)]
        shifts = exponents - np.repeat(least, support.dims)
        require_within(int(shifts[self.blocks.rows].sum()), PRODUCT_BITS, "the length of g in bits")
        left_out = int(np.dot(least, support.action.masses))
        return self.element.matrices(support.dims, shifts), left_out

    def marginals(
        self, matrices: list[SparseMatrix], exponent: int, bits: int
    ) -> tuple[Array, Array]:
        """The real and the imaginary parts of the blocks of the marginals, in fixed point."""
        entries: dict[tuple[int, int], Gaussian] = {}
        first = 0
        for gram in map(SparseMatrix.of, self.reduction.grams(matrices)):
            entries |= {(first + i, first + j): x for (i, j), x in gram.entries.items()}
            first += gram.rows
        places = zip(self.blocks.rows.tolist(), self.blocks.cols.tolist(), strict=True)
        parts = zip(*(entries.get(place, (0, 0)) for place in places), strict=True)
        real, imag = (np.array([shifted(x, 2 * exponent + bits) for x in p], object) for p in parts)
        return real, imag

    def polish(self) -> None:
        """Newton steps from exact residuals, for as long as each gains some bits."""
        bits, blocks = self._bits + 128, self.blocks
        targets = fixed_rationals(self._targets, bits)[blocks.rows] * blocks.identity
        tangents = self.cells.tangents(self._vector())
        equations = NormalEquations(tangents, _LEAST_DAMPING * self._metric, self._budget)
        self.depth, before = 0, self.element
        while True:
            gradient = np.add(*self.marginals(*self.matrices(), bits)) - targets
            gradient = gradient * self._moves[blocks.rows]
            scale = bit_length(gradient)
            unit = floats(gradient, scale)
            depth = bits - scale - int(log2((unit**2 / self._metric).sum() + 1e-9) / 2) - 1
            if depth < self.depth:
                # Where the minimum lies at infinity, the step is too long for its linear form.
                self.element, self._image = before, None
                return
            gain, self.depth, before = depth - self.depth, depth, self.element
            if depth >= self._bits or gain < 3:
                return
            self._budget.tick()
            step = self.cells.hermitian(equations.solve(-unit))
            real = fixed(step.real, scale - 1) + (blocks.identity.astype(object) << bits)
            self.move(Element(blocks, real, fixed(step.imag, scale - 1), 0 * blocks.sizes - bits))
