"""Cuts: inequalities ⟨w↓, p↓⟩ ≥ c that hold on the whole moment polytope."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import prod

from flint import arb, fmpq, fmpz

from ..exact.action import Action
from ..exact.arb_precision import workprec
from ..exact.block import Block
from ..exact.field import GAUSSIAN
from ..exact.matrix import RingMatrix
from ..exact.sparse import SparseBlock, dense
from ..exact.tensor import Index
from . import limits
from .balls import below, root_above
from .document import Node
from .limits import CertificateError, require_within
from .number_field import conjugates_above, norm_squared_above
from .reduction import Matrices, Reduction, as_sparse, require_invertible

Weights = list[list[fmpq]]

_CAPACITY_BITS = 128


@dataclass(frozen=True)
class Cut:
    kind: str
    bases: Matrices
    weights: Weights
    level: fmpq

    def norm_squared(self) -> fmpq:
        return sum((w * w for row in self.weights for w in row), fmpq(0))


def read_cut(node: Node, reduction: Reduction) -> Cut:
    kind = node["kind"].choice(("flag", "capacity"))
    node.only("kind", "bases", "weights", *(("exponents", "scale") if kind == "capacity" else ()))
    if kind == "flag":
        return flag_cut(reduction, *read_flags(node, reduction))
    dims, (bases, weights) = reduction.dims, read_flags(node.over(GAUSSIAN), reduction)
    rows = node["exponents"].items(len(dims))
    exponents = [row.integers(dim) for row, dim in zip(rows, dims, strict=True)]
    level = capacity_level(reduction, bases, exponents)
    return capacity_cut(reduction, bases, exponents, level, node["scale"].rational(), weights)


def read_flags(node: Node, reduction: Reduction) -> tuple[Matrices, Weights]:
    dims = reduction.dims
    bases, rows = node["bases"].matrices(dims), node["weights"].items(len(dims))
    return bases, [row.rationals(dim) for row, dim in zip(rows, dims, strict=True)]


def flag_cut(reduction: Reduction, bases: Matrices, weights: Weights) -> Cut:
    """The cut whose level is the least weight on the support of h·T, for invertible h."""
    moved, weigh, denominator = _weighing(reduction, bases, weights, "cut")
    # Where each factor's weights are all equal, every index has the same weight.
    is_flat = all(min(row) == max(row) for row in weights)
    support = [(0,) * len(moved.shape)] if is_flat else moved.support()
    return Cut("flag", bases, weights, fmpq(min(map(weigh, support)), denominator))


def face_of(reduction: Reduction, bases: Matrices, weights: Weights) -> tuple[Cut, SparseBlock]:
    """The flag cut, and the entries of h·T at its level: a tensor in the orbit closure."""
    moved, weigh, denominator = _weighing(reduction, bases, weights, "distribution.face")
    image = as_sparse(moved)
    totals = list(map(weigh, image.support()))
    least, pairs = min(totals), zip(image.entries.items(), totals, strict=True)
    face = replace(image, entries=dict(entry for entry, total in pairs if total == least))
    return Cut("flag", bases, weights, fmpq(least, denominator)), face


def _weighing(
    reduction: Reduction, bases: Matrices, weights: Weights, witness: str
) -> tuple[Block | SparseBlock, Callable[[Index], int], fmpz]:
    """h·T, the numerator of an index's weight, and the denominator."""
    moved = reduction.image(bases)
    denominator = common_denominator(weights, moved.size)
    require_invertible(bases, f"witnesses.{witness}.bases")
    integral = [[int((w * denominator).p) for w in row] for row in weights]
    return moved, weigher(reduction.action, integral), denominator


def weigher(action: Action, weights: Sequence[Sequence[int]]) -> Callable[[Index], int]:
    """The function that gives an index its weight w(ω)."""
    rows = [(axis, row) for axis, row in enumerate(action.spread(weights)) if row]
    return lambda index: sum(row[index[axis]] for axis, row in rows)


def capacity_level(reduction: Reduction, bases: Matrices, exponents: Sequence[list[int]]) -> fmpq:
    """A level c with ⟨m↓, p↓⟩ ≥ c, from the capacity bound at g = diag(2^−m)·h."""
    masses, dims = reduction.action.masses, reduction.dims
    lengths = [
        max(m) - min(m) + (h.bits() if h else 1) for h, m in zip(bases, exponents, strict=True)
    ]
    reduction.require_room(sum(mass * n for mass, n in zip(masses, lengths, strict=True)))
    level, scaled, volume = fmpq(0), [], fmpq(1)
    for basis, row, mass, dim in zip(bases, exponents, masses, dims, strict=True):
        top = max(row)
        basis = RingMatrix.identity(dim) if basis is None else dense(basis)
        scaled.append(RingMatrix.diagonal([fmpz(2) ** (top - m) for m in row]) @ basis)
        level += mass * top
        # The factor 1/n² is this factor's share of exp(−2B).
        volume *= (_least_singular_value_squared_below(basis) / (dim * dim)) ** mass
    ratio = volume / norm_squared_above(reduction, scaled)
    if reduction.field is not GAUSSIAN:
        # Each other embedding σ adds 3B/2 + log‖σT‖ to B.
        size = prod(dim**mass for dim, mass in zip(dims, masses, strict=True))
        ratio /= size ** (3 * reduction.field.degree - 3) * conjugates_above(reduction.sparse)
    with workprec(_CAPACITY_BITS):
        return level + below(arb(ratio).log() / arb(4).log())


def capacity_cut(
    reduction: Reduction,
    bases: Matrices,
    exponents: Sequence[list[int]],
    level: fmpq,
    scale: fmpq,
    weights: Weights,
) -> Cut:
    """The cut with these weights that follows from ⟨m↓, p↓⟩ ≥ level, multiplied by `scale`."""
    if scale <= 0:
        raise CertificateError("witnesses.cut.scale: must be positive")
    common_denominator(weights, sum(reduction.dims))
    level = scale * level
    for row, original, mass in zip(weights, exponents, reduction.action.masses, strict=True):
        # Entry by entry, and so also after sorting, w ≥ scale·m + this constant.
        level += mass * min(w - scale * m for w, m in zip(row, original, strict=True))
    return Cut("capacity", bases, weights, level)


def _least_singular_value_squared_below(matrix: RingMatrix) -> fmpq:
    """Gershgorin's lower bound on the least eigenvalue of h·h†, which must be positive."""
    size, parts = matrix.rows, (matrix @ matrix.adjoint()).parts()
    squares = [sum((x * x for x in entry), fmpz(0)) for entry in zip(*parts, strict=True)]
    moduli = [root_above(fmpq(square)) for square in squares]
    bound = min(
        2 * parts[0][i * (size + 1)] - sum(moduli[i * size : (i + 1) * size], fmpq(0))
        for i in range(size)
    )
    if bound <= 0:
        raise CertificateError("witnesses.cut.bases: Gershgorin's bound on h·h† is not positive")
    return bound


def common_denominator(weights: Sequence[Sequence[fmpq]], uses: int) -> fmpz:
    """The weights' common denominator, unless `uses` sums of them would be too large."""
    denominator = fmpz(1)
    for row in weights:
        for weight in row:
            denominator = denominator.lcm(weight.q)
            bits = denominator.bit_length() + weight.p.bit_length()
            require_within(bits, limits.NUMBER_BITS, "a weight's length in bits")
            require_within(bits * uses, limits.PRODUCT_BITS, "the weights' total length in bits")
    return denominator
