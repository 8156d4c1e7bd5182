"""The steps for any optimum over the moment polytope: a point of it, and an inequality on it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

from flint import fmpq

from ..certificate.point_and_cut import PointAndCutProblem
from ..certificate.reduction import Matrices, as_tensor
from ..formats.writing import kets, polynomial
from ..presentation.numerals import bound as numeral
from ..symbolic.arrays import from_matrix
from . import notation
from .markup import Equation, Item, subscript
from .notation import LONGEST_SIDE, number, numbers
from .plan import Bound, Plan

Posed = TypeVar("Posed", bound=PointAndCutProblem, covariant=True)

MOST_DIGITS = 60
_SHORT_BITS, _MOST_TERMS = 10, 64


class PolytopeSteps(ABC, Generic[Posed]):
    """A subclass says how its kind of objective is bounded by a point, and by an inequality."""

    def __init__(self, plan: Plan, problem: Posed, *, is_polynomial: bool) -> None:
        evidence = plan.verdict.evidence
        assert evidence.reduction and evidence.point and evidence.cut
        self.plan, self.problem = plan, problem
        # A change of basis keeps a tensor symmetric only if one matrix acts on every axis.
        self._is_polynomial = problem.packed or (
            is_polynomial and set(problem.action.factors) == {0}
        )
        self.reduction, self.point, self.cut = evidence.reduction, evidence.point, evidence.cut
        if evidence.distribution and "distribution" in (plan.lower.witness, plan.upper.witness):
            self.point = evidence.distribution.point
        self._moves = self._reduction_moves()
        self._name = "T′" if self._moves else "T"

    @abstractmethod
    def at_point(self, bound: Bound) -> Iterator[str]:
        """Bounds on the marginals of the point, from which this one follows."""

    @abstractmethod
    def from_dimensions(self, bound: Bound) -> str | None:
        """Why the bound holds for every tensor of this shape, if it does."""

    @abstractmethod
    def from_inequality(self) -> Iterator[str]:
        """From ⟨w, p⟩ ≥ c to the bound."""

    def rounding(self) -> Iterator[str]:
        """Why the two bounds leave one fraction."""
        raise NotImplementedError

    def definitions(self) -> Iterator[str]:
        action = self.problem.action
        if action.factors[0] is None:
            yield "The first axis of $T$ only numbers its slices, and the others are its modes."
        else:
            yield "The axes of $T$ are its modes."
        if self.problem.symmetric:
            yield "In $g·T$, one matrix $g$ acts on every mode $l$:"
        else:
            yield "In $g·T$, a matrix $gₗ$ acts on each mode $l$:"
        yield "its rows give the new slices along that mode as combinations of the old ones. For a"
        yield "tensor $S ≠ 0$, the marginal $ρₗ$ is the matrix of the inner products of its slices"
        yield "along mode $l$, divided by $‖S‖²$."
        if self.problem.symmetric:
            yield "Let $ρ$ be the mean of the marginals, and let $p$ list the eigenvalues of"
            yield f"${action.order}·ρ$ in falling order."
        else:
            yield "Let $pₗ$ list its eigenvalues in falling order, and let $p$ join these lists."
        yield "The moment polytope $Δ$ is the closure of the set of the $p$ of all tensors"
        yield "$S = g·T$ with invertible $g$ [Ness]. By continuity, any $g$ with $g·T ≠ 0$ will do."

    def _reduction_moves(self) -> list[str]:
        reduction, tensor, moves = self.reduction, self.problem.tensor, []
        occupied, drop = list(map(len, reduction.occupied)), "drop the unused indices"
        is_tuple = self.problem.action.factors[0] is None
        if occupied != self.problem.dims or (is_tuple and reduction.shape[0] < tensor.shape[0]):
            moves.append(drop)
        if any(reduction.matrices):
            moves.append("apply the invertible matrices $B$")
        if reduction.dims != occupied:
            moves.append(f"{drop} of the result")
        # Only a capacity cut depends on the size of the tensor.
        if tensor.denominator > 1 and (moves or self.cut.kind != "flag"):
            is_short = tensor.denominator.bit_length() <= 400
            factor = f"${tensor.denominator}$" if is_short else "the denominator in the certificate"
            moves.insert(0, f"multiply by {factor}")
        return moves

    def change_of_basis(self) -> Iterator[Item]:
        if not self._moves:
            return
        block, padding = self.reduction.stored, self.reduction.dims != self.problem.dims
        yield f"Starting from $T$, {', then '.join(self._moves)}."
        yield from self._matrices("B", self.reduction.matrices)
        yield f"This gives a ${' × '.join(map(str, block.shape))}$ tensor $T′$ with the same"
        yield f"polytope{', apart from trailing zeros' * padding}."
        # A reader can compute it, so it is shown only for convenience.
        if block.size <= _MOST_TERMS**2 and self.reduction.bits <= 64:
            tensor = as_tensor(self.reduction.sparse)
            if len(tensor.real) <= _MOST_TERMS and self._is_polynomial:
                names = notation.numbered("X", block.shape[0])
                yield "With the variable `X_k` for the index $k$, its form is"
                yield Equation("$T′$", polynomial(tensor, names))
            elif len(tensor.real) <= _MOST_TERMS:
                yield "With a term for each nonzero entry, and indices counted from $0$, it is"
                yield Equation("$T′$", kets(tensor))

    def steps(self, bound: Bound) -> Iterator[Item]:
        if bound.witness == "point":
            yield from self._point(bound)
        elif bound.witness == "distribution":
            yield from self._distribution(bound)
        elif reason := self.from_dimensions(bound):
            yield reason
        else:
            yield from self._inequality()
            yield from self.from_inequality()
        yield f"So {bound.of(self.plan.report.letter)}."

    def _point(self, bound: Bound) -> Iterator[Item]:
        if any(scaling := self.plan.verdict.evidence.scaling or ()):
            yield f"Take the point of $Δ$ that belongs to $g·{self._name}$."
            yield from self._matrices("g", scaling)
        else:
            yield f"Take the point of $Δ$ that belongs to ${self._name}$ itself."
        yield from self._marginals(bound)

    def _distribution(self, bound: Bound) -> Iterator[Item]:
        distribution, name = self.plan.verdict.evidence.distribution, f"${self._name}$"
        assert distribution is not None
        if distribution.face is not None:
            yield f"The certificate gives a face, by bases and weights: write {name} in the bases,"
            yield "and keep the entries whose indices have the least sum of weights. It is the"
            yield "limit as $t$ tends to $0$, when each basis vector is scaled by $t$ to the power"
            yield "of its weight. So its points lie in $Δ$."
            name = "this face"
        yield f"No two nonzero entries of {name} differ in the index of just one mode."
        yield "So its marginals are diagonal, and stay so when its basis vectors are scaled. Their"
        yield "diagonals then come arbitrarily close to the marginals of any probability"
        yield "distribution on these entries, which therefore give a point of $Δ$. Take the"
        yield "distribution of the certificate."
        yield from self._marginals(bound)

    def _marginals(self, bound: Bound) -> Iterator[Item]:
        # A tuple's rank has two bounds, so its proof must say which is used.
        if (
            max(self.reduction.dims) <= LONGEST_SIDE
            and not self.problem.is_always_tuple
            and all(
                not (rho.radius or any(rho.off_diagonal))
                and max(x.height_bits() for x in rho.diagonal) <= _SHORT_BITS
                for rho in self.point
            )
        ):
            pairs = zip(self._indices(), self.point, strict=True)
            diagonals = ", ".join(f"$ρ{k} = diag{numbers(rho.diagonal)}$" for k, rho in pairs)
            yield f"The marginals are diagonal, so they show their eigenvalues: {diagonals}."
        else:
            yield from self.at_point(bound)

    def listed(self, form: str, values: Iterable[fmpq], bound: Bound, *, up: bool) -> str:
        """An inequality for each mode, with a few more digits than the bound has."""
        digits = min(len(number(bound.value)) + 1, MOST_DIGITS)
        texts = (numeral(value, up=up, digits=digits) for value in values)
        pairs = zip(self._indices(), texts, strict=True)
        shown = ", ".join(f"${form.format(k)} {'≤' if up else '≥'} {x}$" for k, x in pairs)
        return f"{shown}. What follows uses these bounds before they are rounded."

    def largest_eigenvalues(self, bound: Bound) -> Iterator[str]:
        yield "By Weyl's inequality, a marginal's largest eigenvalue $λ$ is at most its largest"
        yield "diagonal entry plus the Euclidean norm of the entries off the diagonal. This gives"
        largest = (rho.largest_eigenvalue_above() for rho in self.point)
        yield self.listed("λ(ρ{})", largest, bound, up=True)

    def _inequality(self) -> Iterator[Item]:
        cut, name = self.cut, self._name
        if all(map(notation.are_short, cut.weights)):
            yield "Give the indices of each mode the weights"
            for k, row in zip(self._indices(), cut.weights, strict=True):
                yield Equation(f"$w{k}$", numbers(row))
        else:
            yield "Give the indices of each mode the weights $w$ of the certificate."
        if any(cut.bases):
            yield f"They refer to the tensor $h·{name}$, for invertible matrices $h$."
            yield from self._matrices("h", cut.bases)
            name = f"h·{name}"
        is_exact = notation.are_short([cut.level])
        level = f"c = {number(cut.level)}" if is_exact else f"c ≥ {numeral(cut.level, up=False)}"
        if cut.kind == "flag":
            yield f"For each nonzero entry of ${name}$, add the weights of its indices. The least"
            yield f"of these sums is ${level}$. With the indices sorted by falling weight, any"
            yield "invertible matrix is a unitary one times an upper triangular one. The triangular"
            yield "one does not lower that least sum, the unitary one keeps $p$, and by Schur's"
            yield "theorem the eigenvalues of a marginal majorise its diagonal."
        else:
            yield "Apply the rule for a capacity cut in the specification of the certificate, which"
            yield f"gives a level ${level}$."
        yield "Hence $⟨w, p⟩ ≥ c$ on all of $Δ$, with each list of weights in falling order."

    def _indices(self) -> list[str]:
        count = self.problem.action.count
        return [""] if self.problem.symmetric else [subscript(k + 1) for k in range(count)]

    def _matrices(self, letter: str, matrices: Matrices) -> Iterator[Item]:
        pairs = zip(self._indices(), matrices, strict=True)
        items = [notation.matrix_item(f"${letter}{k}$", from_matrix(x)) for k, x in pairs if x]
        if not all(isinstance(item, Equation) for item in items):
            yield f"The matrices ${letter}$ are in the certificate."
        else:
            yield from items
            yield from ["The other modes are left as they are."] * (0 < len(items) < len(matrices))
