"""The sparse search: the best weights in a basis, then a point that meets them or a better basis.

Each change of basis is block diagonal, and raises the cut or shrinks its face. A free support needs
none, and its first cut is the best.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

from flint import fmpq

from ...certificate.cuts import face_of, flag_cut
from ...certificate.distribution import distribution_on, is_free
from ...certificate.limits import CertificateError, LimitError
from ...certificate.reduction import Matrices, Reduction, as_sparse
from ...certificate.work import dense_entries
from ...exact.sparse import SparseMatrix
from ...symbolic.arrays import product
from ...symbolic.numbers import log2_floor
from ..tensors.run import Run
from . import optima
from .face import Face
from .point import FaceScaling
from .program import Program
from .support import Support

# Up to this many bits a value is rounded from a point, which every checker can read.
_ROUNDED_BITS = 128


@dataclass(frozen=True)
class _Basis:
    """Matrices h, the block h·T as that of `moved`, and its optimal face."""

    matrices: Matrices
    moved: Reduction
    face: Face


def search(run: Run) -> None:
    """Raises Finished or Stopped, or returns to leave the tensor to the dense search."""
    reduction = run.reduction
    if _is_nearly_dense(run):
        return
    run.budget.limit_by_default(4000 + run.gap_bits + 4 * reduction.bits)
    with suppress(LimitError):
        basis: _Basis | None = _weighed(run, [None] * reduction.action.count)
        while basis is not None:
            basis = _meet(run, basis)


def _is_nearly_dense(run: Run) -> bool:
    """Whether the dense search has room, and would do no more work than one on the cells."""
    reduction = run.reduction
    try:
        reduction.require_room(0)
    except LimitError:
        return False
    support = Support.of(reduction.sparse, reduction.action)
    entries = dense_entries(reduction.shape, reduction.action, reduction.packed)
    return support.terms(support.classes(run.budget.check)) > entries * len(reduction.shape)


def _weighed(run: Run, matrices: Matrices) -> _Basis:
    """The basis with its best weights, whose cut is offered."""
    reduction, budget = run.reduction, run.budget
    image = as_sparse(reduction.image(matrices))
    program = Program(Support.of(image, reduction.action))
    theta = run.theta
    match run.goal.program:
        case "entropy":
            optimum = optima.entropy_optimum(program, theta, run.gap_bits + 32, budget)
        case "norm":
            optimum = optima.norm_optimum(program, budget)
        case "covering":
            optimum = optima.cover_optimum(program, theta, budget)
    run.ledger.offer_cut(flag_cut(reduction, matrices, program.expand(optimum.weights)), theta)
    run.report()
    bits = max(x.bit_length() for value in image.entries.values() for x in value)
    return _Basis(matrices, replace(reduction, stored=image, bits=bits), Face(optimum, budget))


def _meet(run: Run, basis: _Basis) -> _Basis | None:
    """Offer points that meet the basis's cut, unless a better basis shows."""
    has_distribution = basis.face.is_free and run.ledger.rule is not None
    asked = run.goal.gap_bits(run.ledger, replace(run.settings, engine="mpmath"))
    if has_distribution and run.gap_bits > max(asked, _ROUNDED_BITS):
        with suppress(LimitError):
            _scale(run, basis, asked)
        _offer_distribution(run, basis)
        has_distribution = False
    better = _scale(run, basis, run.gap_bits)
    if has_distribution:
        _offer_distribution(run, basis)
    return better


def _scale(run: Run, basis: _Basis, bits: int) -> _Basis | None:
    """Offer a point within 2^−bits of the cut, or else return a better basis if one shows."""
    # Only an entropy at a given θ and a norm are stationary on the face.
    depth = bits // 2 + 4
    if run.goal.program == "covering" or run.ledger.chooses_theta:
        depth = bits + 4 + abs(log2_floor(run.ledger.cut_bound)) * (run.ledger.rule is not None)
    scaling = FaceScaling(basis.moved, basis.face, depth, run.budget)
    for changes in scaling.converge():
        other = _weighed(run, _composed(changes, basis.matrices))
        if _is_better(run, other.face, basis.face):
            return other
    run.note_digits(depth * 3 // 10)
    run.offer_point(_composed(scaling.matrices(), basis.matrices))
    return None


def _is_better(run: Run, new: Face, old: Face) -> bool:
    rounding = fmpq(1, 2) ** (run.gap_bits + 16) * (run.goal.program == "entropy")
    gain = new.optimum.value - old.optimum.value
    return bool(gain > rounding or (gain >= -rounding and new.labels.max() > old.labels.max()))


def _composed(matrices: list[SparseMatrix], bases: Matrices) -> Matrices:
    return [g if h is None else product(g, h) for g, h in zip(matrices, bases, strict=True)]


def _offer_distribution(run: Run, basis: _Basis) -> None:
    reduction, face = run.reduction, basis.face
    with suppress(CertificateError):
        if (shares := face.shares(basis.moved.sparse)) is None:
            return
        cut, tensor = None, reduction.sparse
        if any(basis.matrices) or not is_free(tensor, reduction.action):
            cut, tensor = face_of(reduction, basis.matrices, face.weights())
        run.ledger.offer_distribution(distribution_on(tensor, reduction.action, shares, cut))
    run.report()
