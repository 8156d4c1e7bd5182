"""The paper's entropic matrix scaling: mirror descent on the entries' roots, by diagonal matrices.

Each step is A ← diag(A·1)^(−1/2)·A·diag(Aᵀ·1)^(−1/2). With weights r and c on rows and columns,
A·1/r and Aᵀ·1/c stand in place of the sums. A diagonal matrix is held as its diagonal.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from flint import fmpq

from ...budget import Stopped
from ...descent.arithmetic import Array, Multiprecision
from ...descent.mirror import GroupUpdate, Iterate, iterates
from ...descent.moment import Frame
from ...descent.objectives import Entropy, SpectralObjective
from ...descent.patience import Patience
from ...exact.action import Action
from .balanced_flow import Balance
from .bipartite import Bipartite, sums
from .block_scaling import optimal_marginals
from .blocks import balls


class _DiagonalFrame(Frame):
    def matrices(self, spectra: Sequence[Array]) -> list[Array]:
        return list(spectra)


class _DiagonalUpdate(GroupUpdate):
    """Only positive numbers are added, so no digits cancel."""

    def __init__(self, support: Bipartite, digits: int, weights: Array) -> None:
        self.support, self.arithmetic = support, Multiprecision(digits)
        self.tilts = np.split(self.arithmetic.sqrt(self.arithmetic.sqrt(weights)), [support.height])
        self.vector = self.arithmetic.sqrt(support.numerators)
        one = self.arithmetic.context.one
        self.matrices = [np.full(size, one, object) for size in (support.height, support.width)]

    def iterate(self, objective: SpectralObjective) -> Iterate:
        support, (x, y) = self.support, self.matrices
        image = x[support.rows] * self.vector * y[support.cols]
        entries = image * image
        p, q = sums(support.rows, entries, len(x)), sums(support.cols, entries, len(y))
        frame = _DiagonalFrame([p / p.sum(), q / q.sum()], [])
        value = objective.value(frame.spectra, self.arithmetic)
        return Iterate(self.matrices, image, frame, value, 0, self.arithmetic)

    def advance(self, steps: Sequence[Array]) -> None:
        triples = zip(steps, self.tilts, self.matrices, strict=True)
        self.matrices = [step * tilt * g for step, tilt, g in triples]


def entropic_iterates(
    support: Bipartite, digits: int, weights: Array | None = None
) -> Iterator[Iterate]:
    """The iterates from step 0 on, without end, in mpmath at this many digits.

    `frame.spectra` holds the marginals p and q in the order of the matrix, and `value` is
    −(H(p) + H(q))/2. The scaling's factors are the squares of the two vectors in `matrices`.
    """
    weights = np.ones(support.nodes, object) if weights is None else weights
    return iterates(_DiagonalUpdate(support, digits, weights), Entropy.uniform(Action((0, 1))))


class PlainEngine:
    """Iterates until both marginals are within ε of the optimal ones."""

    def __init__(
        self, balance: Balance, epsilon: fmpq, tick: Callable[[], None], digits: int
    ) -> None:
        self._balance, self._epsilon, self._tick = balance, epsilon, tick
        self._iterates = entropic_iterates(balance.support, digits, balance.weights)
        self._latest = next(self._iterates)

    def converge(self) -> None:
        context, height = self._latest.arithmetic.context, self._balance.support.height
        masses = (mass.mid().man_exp() for mass in optimal_marginals(self._balance))
        optimal = np.array([context.mpf((int(m), int(e))) for m, e in masses])
        goal = self._latest.arithmetic.number(self._epsilon * 9 / 10)
        patience = Patience(51)
        while True:
            distances = np.abs(np.concatenate(self._latest.frame.spectra) - optimal)
            error = max(distances[:height].sum(), distances[height:].sum())
            if error <= goal:
                return
            patience.note(error)
            if patience.is_spent and patience.record < 100 * context.eps:
                raise Stopped("precision")
            self._tick()
            self._latest = next(self._iterates)

    def factors(self) -> tuple[Array, Array]:
        """The factors of the rows and of the columns, for the numerators."""
        support = self._balance.support
        x, y = (balls(roots) ** 2 for roots in self._latest.matrices)
        return x / (x[support.rows] * support.numerators * y[support.cols]).sum(), y
