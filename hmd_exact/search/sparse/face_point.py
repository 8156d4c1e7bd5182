"""From a face to matrices g whose point meets the cut, or else to a better basis."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from math import log

import numpy as np
from flint import fmpq

from ...budget import Budget
from ...certificate.reduction import Reduction
from ...descent.arithmetic import DOUBLES, Array, Multiprecision
from ...descent.patience import Patience
from ...exact.action import Action
from ...exact.matrix import RingMatrix
from ...exact.sparse import SparseBlock, SparseMatrix
from ...exact.tensor import position_of
from ...symbolic.conversions import from_blocks
from ..witnesses.flags import Flag, read_flag
from ..witnesses.lattice import Lattice
from .block_newton import DOUBLE_DEPTH, Scaling
from .element import BlockLayout, Element
from .smallest_face import SmallestFace

_Flags = dict[tuple[int, tuple[int, ...]], Flag]
"""Flags, by the factor and the indices of their block."""

_FIRST_PUSH = 40.0


class FaceScaling:
    """Scales h·T to the optimal marginals, with the entries off the face pushed towards zero.

    A capped eigenvalue may fall short of its target. So the tensor gains one entry for each, in a
    slice of its own and otherwise on new indices, which takes up the difference.
    """

    def __init__(
        self,
        moved: Reduction,
        face: SmallestFace,
        depth: int,
        budget: Budget,
        lattice: Lattice | None,
        is_near: bool,
    ) -> None:
        """The block of `moved` is h·T. The residual is to fall below 2^−depth.

        If h·T `is_near` the end already, the sizes of its entries are kept at the start.
        """
        optimum, self._dims, self._depth = face.optimum, moved.dims, depth
        layout = optimum.layout
        self._face, self._budget, self._lattice = face, budget, lattice
        is_capped, own = np.isin(layout.group_of, optimum.capped), np.arange(len(face.labels))
        if optimum.capped:
            moved = _with_slack(moved, layout.support.by_factor(is_capped))
            own += layout.support.factors
        total = sum(moved.dims)
        labels, self._push = np.arange(total) + total, np.zeros(total)
        targets, self._is_capped = np.full(total, fmpq(0)), np.zeros(total, bool)
        labels[own], self._push[own], self._is_capped[own] = face.labels, face.exponents, is_capped
        least = fmpq(1, 2) ** (2 * depth + 16)
        spectrum = np.array([p if p > least else fmpq(0) for p in optimum.spectrum])
        targets[own] = spectrum[layout.group_of]
        if optimum.capped:  # The tensor's own slice keeps the norm 1.
            first = total - moved.dims[-1]
            targets[first], self._push[first] = fmpq(1), -face.level
        else:
            self._push -= face.level / moved.action.order
        self._scaling = Scaling(moved, labels, list(targets), depth, budget)
        self._scaling.start(_FIRST_PUSH * self._push, equalise=not is_near)
        self._bits = moved.bits

    @property
    def has_converged(self) -> bool:
        return self._scaling.depth >= self._depth

    def converge(self) -> Iterator[list[SparseMatrix] | None]:
        """Scale until that succeeds or stalls. Each burst yields changes of basis if g runs away.

        It runs along flags that destabilise the face, and so give a better cut or a smaller face.
        A flag that is read too early is wrong, so it counts only once it has been read twice.
        """
        scaling, patience = self._scaling, Patience(101 + 2 * self._bits)
        earlier, tried = _Flags(), _Flags()
        for bursts in count(1):
            steps = scaling.burst()
            patience.note(-scaling.depth, steps)
            is_last = not steps or patience.is_spent or (patience.idle > 0 and steps == 1)
            if scaling.depth >= min(self._depth, DOUBLE_DEPTH):
                self._finish()
                if self.has_converged:
                    return
                is_last = True
            flags = self._flags()
            settled = {at: x for at, x in flags.items() if is_last or earlier.get(at) == x}
            is_due = 8 * len(settled) >= 7 * len(flags) or bursts % 8 == 0
            yield self._changes(tried := settled) if is_due and settled not in ({}, tried) else None
            if is_last:
                return
            earlier = flags

    def _finish(self) -> None:
        """Push the entries off the face far enough, and go beyond the precision of doubles."""
        scaling = self._scaling
        if self._push.any():
            rates = scaling.cells.support.sums(self._push)
            is_off, masses = rates > 0.5, scaling.masses()
            excess = masses[is_off] + 2 * self._depth * log(2) + log(1 + is_off.sum())
            if (time := (excess / rates[is_off]).max(initial=0.0)) > 0:
                scaling.push(time * self._push)
                scaling.burst()
        if not self.has_converged:
            scaling.polish()
        self._diagonalise()

    def matrices(self) -> list[SparseMatrix]:
        """g for the tensor h·T."""
        pairs = zip(self._scaling.matrices()[0], self._dims, strict=False)
        return [
            SparseMatrix(dim, {at: x for at, x in g.entries.items() if at[0] < dim})
            for g, dim in pairs
        ]

    def _flags(self) -> _Flags:
        """The flags along which g has run away."""
        flags, labels = {}, self._face.optimum.layout.support.by_factor(self._face.labels)
        # Without their powers of two, which do not change a flag, the blocks are short.
        matrices = self._scaling.element.matrices(self._scaling.reduction.dims)
        for factor, (g, own) in enumerate(zip(matrices, labels, strict=False)):
            for indices in (
                x for stack in BlockLayout(own).members for x in stack.tolist() if x[1:]
            ):
                self._budget.check()
                flag = read_flag(g.submatrix(indices, indices), self._lattice, self._budget.check)
                # A true flag's entries are like minors of the tensor's. Longer ones fit by chance.
                if flag.sizes[1:] and flag.basis.bits() <= 16 + len(indices) * self._bits:
                    flags[factor, tuple(indices)] = flag
        return flags

    def _changes(self, flags: _Flags) -> list[SparseMatrix]:
        return [
            from_blocks(dim, ((at, x.basis) for (f, at), x in flags.items() if f == factor))
            for factor, dim in enumerate(self._dims)
        ]

    def _diagonalise(self) -> None:
        """Rotate the capped blocks, whose marginals alone are not scalars, to diagonal form."""
        scaling, blocks, bits = self._scaling, self._scaling.blocks, self._depth + 32
        if not (self._is_capped & (blocks.sizes > 1)).any():
            return
        matrices, exponent = scaling.matrices()
        own_slice = SparseMatrix(matrices[-1].rows, {(0, 0): matrices[-1].entries[0, 0]})
        parts = np.stack(scaling.marginals([*matrices[:-1], own_slice], exponent, 2 * bits))
        arithmetic = DOUBLES if self._depth <= 44 else Multiprecision(bits // 3)
        step = Element.identity(blocks)
        for members, places in blocks.stacks(np.arange(len(blocks.rows))):
            size = members.shape[1]
            for indices, at in zip(members, places.reshape(len(members), -1), strict=True):
                if size > 1 and self._is_capped[indices[0]]:
                    self._budget.check()
                    gram = RingMatrix.from_entries(size, size, *parts[:, at].tolist())
                    vectors = arithmetic.eigh(arithmetic.array(gram))[1]
                    unitary = arithmetic.integral(vectors.conj().T)
                    for target, part in zip((step.real, step.imag), unitary.parts(), strict=False):
                        target[at] = list(map(int, part))
                    square = (step.real[at] ** 2 + step.imag[at] ** 2).sum() // size
                    step.exponents[indices] = -(square.bit_length() // 2)
        scaling.move(step)


def _with_slack(reduction: Reduction, capped: list[Array]) -> Reduction:
    """The block with one more index in each mode and one more mode, and an entry for each cap."""
    block, action = reduction.sparse, reduction.action
    extras = [(action.axes(f)[0], i) for f, row in enumerate(capped) for i in np.flatnonzero(row)]
    ends = [dim - (f is None) for dim, f in zip(block.shape, action.factors, strict=True)]
    shape = (*(end + 1 for end in ends), len(extras) + 1)
    pairs = zip(block.support(), block.entries.values(), strict=True)
    entries = {position_of(shape, (*index, 0)): value for index, value in pairs}
    for k, (axis, i) in enumerate(extras, start=1):
        entries[position_of(shape, (*ends[:axis], int(i), *ends[axis + 1 :], k))] = 1, 0
    wider = Action((*action.factors, action.count))
    return replace(reduction, action=wider, stored=SparseBlock(shape, entries))
