"""A point and a cut of the moment polytope from any state, derived by the checker's functions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import ClassVar, Literal, TypeVar

from flint import fmpq

from ..arguments import choice
from ..certificate.balls import root_above
from ..certificate.cuts import Cut, flag_cut
from ..certificate.limits import CertificateError
from ..certificate.point import point_of
from ..certificate.reduction import Reduction
from ..descent.arithmetic import Array
from ..descent.mirror import Precision, Tensors
from ..errors import InputError
from ..exact.matrix import RingMatrix
from ..exact.sparse import dense
from ..exact.tensor import Tensor
from ..search.witnesses import capacity_cut
from ..search.witnesses.flags import read_flag
from ..spelling.numbers import to_fraction, to_fractions
from ..symbolic.conversions import from_matrix, select
from .state import State
from .working_precision import is_finite, rounded

Rows = tuple[tuple[Fraction, ...], ...]
Item = TypeVar("Item")


@dataclass(frozen=True, repr=False)
class CertifiedPoint:
    """The polytope has a point p with ‖p[ℓ] − centre[ℓ]‖₂ ≤ radius[ℓ] for each factor ℓ.

    It is the spectra of μ(g·T), for the Gaussian-integer matrices `g`.
    """

    certified: ClassVar[bool] = True

    centre: Rows
    radius: tuple[Fraction, ...]
    g: tuple[Tensor, ...]

    def __repr__(self) -> str:
        return "<a point of the moment polytope, certified>"


@dataclass(frozen=True, repr=False)
class CertifiedCut:
    """Σ_ℓ ⟨weights[ℓ], p[ℓ]⟩ ≥ level on the whole polytope. Weights and spectra are falling.

    Row i of the invertible `bases[ℓ]` has the weight `weights[ℓ][i]`. A capacity cut also has the
    witnesses `exponents` and `scale`, as in a certificate.
    """

    certified: ClassVar[bool] = True

    kind: str
    weights: Rows
    level: Fraction
    bases: tuple[Tensor, ...]
    exponents: tuple[tuple[int, ...], ...] | None = None
    scale: Fraction | None = None

    def __repr__(self) -> str:
        return f"<a {self.kind} cut of the moment polytope, certified>"


def certified_point(state: State) -> CertifiedPoint:
    """The spectra of μ(g·T), with the state's g rounded to Gaussian integers."""
    reduction, matrices = _exact(state)
    try:
        point = point_of(reduction, matrices)
    except CertificateError as error:
        raise InputError(f"the state gives no point: {error}") from None
    pairs = list(zip(point, reduction.action.masses, strict=True))
    centre = [sorted((mass * p for p in rho.diagonal), reverse=True) for rho, mass in pairs]
    # By Hoffman and Wielandt, the off-diagonal part's Frobenius norm bounds the distance.
    radius = [mass * root_above(sum(rho.off_diagonal, fmpq(0))) for rho, mass in pairs]
    g = tuple(map(from_matrix, matrices))
    return CertifiedPoint(tuple(map(to_fractions, centre)), to_fractions(radius), g)


def certified_cut(state: State, kind: Literal["flag", "capacity"] = "flag") -> CertifiedCut:
    """A cut from the state's g: by its flags, with the weights ∇φ, or by the capacity bound."""
    choice("the kind of cut", kind, ("flag", "capacity"))
    reduction, matrices = _exact(state)
    try:
        if kind == "flag":
            return _published(_flag_cut(state, reduction, matrices))
        found = capacity_cut.from_iterate("norm", reduction, matrices, [fmpq(1)] * len(matrices))
    except CertificateError as error:
        raise InputError(f"the state gives no {kind} cut: {error}") from None
    if found is None:
        raise InputError("the state gives no capacity cut: its g is singular")
    return _published(found.cut, found)


def _exact(state: State) -> tuple[Reduction, list[RingMatrix]]:
    """The input's numerators, unreduced, and g rotated so that the marginals are near diagonal."""
    if not isinstance(state, State):
        raise InputError(f"a State is expected, not {type(state).__name__}")
    space, iterate, arithmetic = state._representation._space, state._iterate, state._g_arithmetic
    if not isinstance(space, Tensors):
        raise InputError("the checker knows the tensor, tensor power and left-right actions only")
    if not all(map(is_finite, iterate.matrices)):
        raise InputError("the state's g is not finite")
    whole = [list(range(dim)) for dim in state._representation.dims]
    pairs = zip(iterate.frame.rotations, iterate.matrices, strict=True)
    matrices = [arithmetic.integral(rounded(rotation, arithmetic) @ g) for rotation, g in pairs]
    block = state._block
    return Reduction(space.action, block, whole, [None] * len(whole), whole, block.bits), matrices


def _flag_cut(state: State, reduction: Reduction, matrices: list[RingMatrix]) -> Cut:
    flags, arithmetic = [read_flag(g) for g in matrices], state._iterate.arithmetic
    slopes = state._objective.gradient(state._iterate.frame.spectra, arithmetic)
    weights = [
        _group_means(x, flag.sizes, arithmetic) for x, flag in zip(slopes, flags, strict=True)
    ]
    return flag_cut(reduction, [flag.basis for flag in flags], weights)


def _group_means(slope: Array, sizes: Sequence[int], arithmetic: Precision) -> list[fmpq]:
    """The slopes in falling order, averaged over each block of the flag."""
    context = arithmetic.context
    shift = context.prec - int(context.frexp(max(map(abs, slope)))[1])
    units = sorted((int(context.ldexp(x, shift)) for x in slope), reverse=True)
    groups = [units[low:high] for low, high in pairwise([0, *accumulate(sizes)])]
    return [fmpq(sum(group), len(group)) / fmpq(2) ** shift for group in groups for _ in group]


def _published(cut: Cut, found: capacity_cut.CapacityCut | None = None) -> CertifiedCut:
    """The cut with each factor's rows in the order of falling weight."""
    orders = [sorted(range(len(w)), key=w.__getitem__, reverse=True) for w in cut.weights]

    def ordered(rows: Sequence[Sequence[Item]]) -> tuple[tuple[Item, ...], ...]:
        return tuple(tuple(row[i] for i in at) for row, at in zip(rows, orders, strict=True))

    bases = [select(dense(h), at) for h, at in zip(cut.bases, orders, strict=True) if h is not None]
    return CertifiedCut(
        cut.kind,
        tuple(map(to_fractions, ordered(cut.weights))),
        to_fraction(cut.level),
        tuple(map(from_matrix, bases)),
        None if found is None else ordered(found.exponents),
        None if found is None else to_fraction(found.scale),
    )
