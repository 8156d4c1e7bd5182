"""The face of the support on which optimal weights are tight, and the way back from it.

The entries of least weight form a tensor in the orbit closure. If the flags are optimal, matrices
that mix only indices of equal weight scale it to the minimiser. That is a convex problem, on which
Newton's method is fast, while the descent itself only approaches the face.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

from flint import arb, arb_mat, fmpq

from ...budget import Check
from ...descent.anchor import Anchor
from ...descent.directions import Labels
from ...descent.dyadic import Dyadic, from_midpoints
from ...exact.arb_precision import workprec
from ...exact.matrix import RingMatrix
from ...symbolic.approximation import approximated, magnitude
from ...symbolic.conversions import primitive_rows, rows_of, select
from .flags import Flag, read_flag
from .gauss_newton import masked
from .lattice import Lattice
from .layout import Layout
from .programs import Optimum
from .quadratic_program import Polyhedron


class TightFace:
    def __init__(
        self, optimum: Optimum[Layout], active: Sequence[bool], tolerance: fmpq, check: Check
    ) -> None:
        """Weights within `tolerance` count as equal. Raises Infeasible if that gives no face."""
        optimum = _merged(optimum, tolerance, check)
        self.layout = layout = optimum.layout
        self.weights = weights = optimum.weights
        self._check = check
        totals = [sum((weights[group] for group in cell), fmpq(0)) for cell in layout.cells]
        least = min(totals)
        tight = [total - least <= tolerance for total in totals]
        self.block = layout.image
        if not all(tight):
            cells = set(compress(layout.cells, tight))
            self.block = masked(self.block, [layout.cell(x) in cells for x in self.block.indices()])
        self.targets = layout.expand(optimum.spectrum)
        self.labels: list[Labels] = [
            groups if moves else None for groups, moves in zip(layout.groups, active, strict=True)
        ]
        # The weights may separate the face only narrowly, so find exponents that do it amply.
        opposite = [[-x for x in row] for row in compress(layout.rows, tight)]
        levels = [int(not on) for on in tight] + [0] * len(opposite)
        count = len(layout.sizes)
        polyhedron = Polyhedron(layout.rows + opposite, levels, check)
        self._exponents = layout.expand(polyhedron.nearest([fmpq(0)] * count, [fmpq(1)] * count))

    def point(self, scaled: Anchor, accuracy: int) -> list[RingMatrix]:
        """Matrices g such that g·T is within about 2^−accuracy of the scaled face."""
        if self.layout.is_trivial:
            bits = accuracy + scaled.sensitivity + 16
            return [element.truncated(bits).matrix for element in scaled.elements]
        excess = magnitude(self.layout.image.matrix) - magnitude(self.block.matrix)
        time = accuracy + scaled.cancellation + excess + 8
        steps = []
        for element, row in zip(scaled.elements, self._exponents, strict=True):
            diagonal = arb_mat(len(row), len(row))
            with workprec(time + 32):
                for i, exponent in enumerate(row):
                    diagonal[i, i] = arb(2) ** arb(-time * exponent)
            length = time + int((time * (max(row) - min(row))).ceil())
            steps.append(element @ from_midpoints(diagonal, length))
        reduction = self.layout.reduction
        # An error in a basis grows by as much as the steps can cancel.
        lengths = [
            g.matrix.bits() + h.bits() for g, h in zip(steps, self.layout.bases, strict=True)
        ]
        bits = reduction.action.order * max(lengths) + accuracy + 64
        bases = [Dyadic(approximated(h, bits)[0]) for h in self.layout.bases]
        start = Anchor(reduction.block, reduction.action, bases)
        return start.moved(steps, accuracy + 8).matrices

    def refined(self, scaled: Anchor, lattice: Lattice | None) -> list[Flag] | None:
        """Finer flags, read from a scaling of the face that ran away instead of converging.

        Such a scaling runs along a subgroup that destabilises the face, however weakly. This finds
        gaps in the weights that are too small for the descent to open in reasonable time.
        """
        flags, found = [], False
        for old, labels, g in zip(self.layout.flags, self.labels, scaled.matrices, strict=True):
            if labels is None:
                flags.append(old)
                continue
            inner = read_flag(g, lattice, self._check)
            groups = [group for group, size in enumerate(inner.sizes) for _ in range(size)]
            # As g is block diagonal, each row of its flag lies within one label.
            columns = (
                list(map(any, zip(*row, strict=True))).index(True) for row in rows_of(inner.basis)
            )
            keys = [(labels[column], group) for column, group in zip(columns, groups, strict=True)]
            basis = select(inner.basis, sorted(range(g.rows), key=keys.__getitem__)) @ old.basis
            sizes = tuple(size for _, size in sorted(Counter(keys).items()))
            flags.append(Flag(primitive_rows(basis), sizes))
            found |= len(sizes) > len(set(labels))
        return flags if found else None


def _merged(optimum: Optimum[Layout], tolerance: fmpq, check: Check) -> Optimum[Layout]:
    """The same optimum with one group for each weight, in the shortest bases.

    A subspace that the weights do not need may have been read by chance. Its long entries would
    lengthen every later step, and hide the next flag for as many bits.
    """
    layout, weights = optimum.layout, optimum.weights
    flags, merged = [], list[list[int]]()
    for flag, groups in zip(layout.flags, layout.groups, strict=True):
        order = sorted(range(len(groups)), key=lambda i: -weights[groups[i]])
        parts: list[list[int]] = []
        for group in (groups[i] for i in order):
            if not parts or weights[parts[-1][0]] - weights[group] > tolerance:
                parts.append([])
            parts[-1].append(group)
        flags.append(Flag(select(flag.basis, order), tuple(map(len, parts))).reduced(check))
        merged += parts

    def means(values: list[fmpq]) -> list[fmpq]:
        return [sum((values[group] for group in part), fmpq(0)) / len(part) for part in merged]

    if flags != layout.flags:
        layout = Layout(layout.reduction, flags)
    return replace(optimum, layout=layout, weights=means(weights), spectrum=means(optimum.spectrum))
