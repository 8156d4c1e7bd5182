"""The inequalities that each kind of objective needs in a proof: entropies, norms and coverings."""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpq

from ..certificate.balls import below
from ..certificate.point_and_cut import CoveringProblem
from ..certificate.polytope.entropy import EntropyProblem
from ..certificate.polytope.norm import NormProblem
from ..exact.arb_precision import workprec
from . import notation
from .author import Bound
from .markup import Item
from .notation import number, numbers
from .optimum_steps import MOST_DIGITS, OptimumSteps


class EntropySteps(OptimumSteps[EntropyProblem]):
    def at_point(self, bound: Bound) -> Iterator[Item]:
        pairs = zip(self.point, self.problem.coefficients, strict=True)
        if bound.is_met_by(min(1 / rho.largest_eigenvalue_above() for rho, t in pairs if t > 0)):
            yield from self.largest_eigenvalues(bound)
            yield "The entropy of the eigenvalues is at least $−log λ$."
            return
        yield "Let $D$ be the diagonal part of a marginal $ρ$, without any zero rows and columns."
        yield "By Jensen's inequality, the entropy of the eigenvalues is"
        yield "$H(ρ) ≥ H(D) − log tr(ρ²·D⁻¹)$. This gives"
        with workprec(4 * MOST_DIGITS + 64):
            entropies = [max(below(rho.entropy_below()), fmpq(0)) for rho in self.point]
        yield from self.listed("H(ρ{})", entropies, bound, up=False)

    def from_dimensions(self, bound: Bound) -> str | None:
        pairs = zip(self.reduction.dims, self._theta(), strict=True)
        if not bound.is_met_by(fmpq(max(dim for dim, share in pairs if share > 0))):
            return None
        return f"{self._choice()}An entropy is at most the logarithm of the number of points."

    def from_inequality(self) -> Iterator[str]:
        order = self.problem.action.order
        yield f"{self._choice()}By Gibbs' inequality,"
        if self.problem.symmetric:
            yield f"$H(p/{order}) ≤ log Σᵢ exp({order}·wᵢ) − κ$."
        else:
            yield "$Σₗ θₗ·H(pₗ) ≤ Σₗ θₗ·log Σᵢ exp(wₗᵢ/θₗ) − κ$."
        if min(self._theta()) == 0:
            yield "A term with $θₗ = 0$ stands for its limit, the largest weight of that mode."

    def _theta(self) -> list[fmpq]:
        return self.problem.read_theta(self.witnesses)

    def _choice(self) -> str:
        if not self.witnesses["theta"]:
            return ""
        if notation.are_short(self._theta()):
            return f"Take $θ = {numbers(self._theta())}$. "
        return "Take the $θ$ of the certificate. "


class NormSteps(OptimumSteps[NormProblem]):
    def at_point(self, bound: Bound) -> Iterator[Item]:
        if self.problem.symmetric:
            yield f"There $‖p‖² = {self.problem.action.order**2}·tr ρ²$."
        yield "The squares of a marginal's eigenvalues sum to the trace of its square, and"
        yield from self.listed("tr ρ{}²", (rho.purity() for rho in self.point), bound, up=True)

    def from_dimensions(self, bound: Bound) -> str | None:
        if not bound.is_met_by(self.problem.uniform_norm - self.problem.offset):
            return None
        return "A list with a given sum has the least norm when its entries are equal."

    def from_inequality(self) -> Iterator[str]:
        yield "By the Cauchy–Schwarz inequality, $‖p‖² ≥ κ²/‖w‖²$."

    def definitions(self) -> Iterator[str]:
        yield from super().definitions()
        yield "The uniform point $u$ has equal entries in each list, and"
        yield f"$‖p − u‖² = ‖p‖² − ‖u‖²$ with $‖u‖² = {number(self.problem.uniform_norm)}$."

    def offset(self) -> fmpq:
        return self.problem.offset

    def denominator(self, multiplier: fmpq) -> Iterator[str]:
        square, dims = self.problem.action.diameter_squared, self.reduction.dims
        count = sum(dims) - len(dims)
        yield "The least norm on $Δ$ is the distance from the origin to the affine hull of some"
        yield "vectors, each of which counts the indices of one entry [Ness]. So $min ‖p‖²$ is a"
        yield f"fraction whose denominator is the Gram determinant of at most ${count}$ differences"
        yield f"of these vectors, each of squared length at most ${square}$. By Hadamard's"
        yield f"inequality, that is at most $Q = {square}^{count}$."
        if self.problem.offset:
            yield "Adding $‖u‖²$ to the two bounds gives bounds on this fraction."


class CoveringSteps(OptimumSteps[CoveringProblem]):
    def at_point(self, bound: Bound) -> Iterator[Item]:
        if bound.is_met_by(CoveringProblem.from_point(self.problem, self.point)):
            yield from self.largest_eigenvalues(bound)
            return
        size = max(self.reduction.dims)
        yield f"Pad both lists of eigenvalues with zeros to the length $n = {size}$, and let $tₗ$"
        yield "be the sum of the distances of the entries of $pₗ$ from $1/n$. From each marginal's"
        yield "diagonal and the norm of its other entries,"
        distances = (rho.distance_to_uniform_above(size) for rho in self.point)
        yield from self.listed("t{}", distances, bound, up=True)
        yield "The rank is at least $n − (n/2)·(t₁ + t₂)$, as in [Hirai, Theorem 1.4]. Indeed, a"
        yield "rank of $n − d$ means a block of zeros whose sides sum to $n + d$ [FR, Theorem 1]."
        yield "So some $n + d$ of the eigenvalues sum to at most $1$, and $t₁ + t₂ ≥ 2·d/n$."

    def from_dimensions(self, bound: Bound) -> str | None:
        if not bound.is_met_by(self.problem.from_format(self.reduction.dims)):
            return None
        return "The eigenvalues of a marginal sum to $1$, and the largest is at least their mean."

    def from_inequality(self) -> Iterator[str]:
        yield "If every $αₗ/max pₗ$ is at least $r$, then $κ·r ≤ Σₗ αₗ·Σᵢ max(wₗᵢ, 0)$."

    def denominator(self, multiplier: fmpq) -> Iterator[str]:
        multiple = f"{multiplier}·" * (multiplier > 1) + self.report.letter
        order, count = self.problem.action.order, sum(self.reduction.dims)
        yield f"In suitable bases, ${multiple}$ is the value of a linear"
        yield f"program with integer costs [Derksen]. It has ${count}$ unknowns, and each"
        yield f"constraint asks that ${order}$ of them sum to at least $1$. By Cramer's rule and"
        yield "Hadamard's inequality, the denominator is at most $Q$, the integer part of the"
        yield f"square root of ${order}^{count}$."
