"""The steps for stability: a stabiliser, a degeneration, and the rule for a closed orbit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..certificate.orbit.degeneration import Orbit
from ..certificate.orbit.tangent_map import direction_count
from ..certificate.orbit.verdicts import OrbitEvidence, Stability
from ..formats.writing import kets, polynomial
from ..presentation.numerals import bound
from ..results import Subgroup
from ..symbolic.concise import identity
from . import notation
from .block_steps import BlockSteps
from .markup import Equation, Heading, Item


class OrbitSteps(BlockSteps[Stability]):
    evidence: OrbitEvidence

    def steps(self) -> Iterator[Item]:
        orbit, result = self.evidence.orbit, self.report.result
        yield from self.group_action()
        yield "The orbit of $T$ is the set of all $g·T$ with $g$ of determinant $1$. For traceless"
        yield "matrices $X$, the tangent $X·T$ is the sum over the modes of $T$ with $X$ applied to"
        yield "that mode alone."
        if orbit.stabiliser is not None:
            yield from (Heading("The stabiliser"), *self._stabiliser("T", orbit))
        if result.semistable is False:
            yield from (Heading("Instability"), *self._instability(result))
            return
        if orbit.limit is not None:
            yield from (Heading("The degeneration"), *self._degeneration(orbit.limit, result))
        if orbit.closed is not None:
            yield Heading("The closed orbit")
            yield from self._closed("T′" if orbit.limit else "T", orbit.closed)
        elif result.semistable:
            yield Heading("Semistability")
            yield "The certificate has a point of the moment polytope so close to the uniform one"
            yield "that, by the specification's rule for fractions, the polytope holds the uniform"
            yield "point. So $0$ is not in the closure of the orbit [KN]."
        yield self.upper.heading
        if any(orbit.moved.matrices):
            yield "Take these matrices $g$, each divided by a root of its determinant so that this"
            yield "becomes $1$."
            yield from self.matrices("g", orbit.moved.matrices)
        else:
            yield "Take the identity for $g$."
        yield f"Its $‖g·T‖²$ shows that {self.upper}."

    def _stabiliser(self, name: str, orbit: Orbit) -> Iterator[Item]:
        count, size = direction_count(self.problem.dims), orbit.dimension or 0
        yield f"The Lie algebra of the stabiliser of ${name}$ is the kernel of the linear map that"
        yield f"takes $X$ to $X·{name}$, on a space of dimension ${count}$."
        if size:
            yield f"The certificate lists ${size}$ independent elements of that kernel."
        yield f"Modulo a prime the map has the rank ${count - size}$, and over $ℂ$ its rank is no"
        yield f"smaller. So the stabiliser has dimension ${size}$."

    def _subgroup(self, subgroup: Subgroup) -> Iterator[Item]:
        yield "Give the indices of each mode these weights, which have the sum $0$:"
        yield from self.per_mode("w", subgroup.exponents)
        pairs = zip(self.indices, subgroup.bases, strict=True)
        if changes := [(k, h) for k, h in pairs if h != identity(h.shape[0])]:
            yield "They refer to the tensor $h·T$, where each $h$ is the identity or listed here."
            yield from (notation.matrix_item(f"$h{k}$", h) for k, h in changes)
        else:
            yield "They refer to the tensor $h·T$, where $h$ is the identity."
        yield "Scaling each basis vector by $t$ to the power of its weight has determinant $1$. It"
        yield "multiplies each entry of $h·T$ by $t$ to the sum of the weights of its indices."

    def _instability(self, result: Any) -> Iterator[Item]:
        if self.problem.tensor.is_zero():
            yield "The tensor is zero, so $N = 0$."
            return
        if result.degeneration is not None:
            yield from self._subgroup(result.degeneration)
            yield "That sum is positive at every nonzero entry, so the tensor tends to $0$ with"
            yield "$t$. Applying the inverse of $h$ afterwards restores the determinant."
            yield "Hence $N = 0$."
        else:
            yield "By the specification's rules, the witnesses of the certificate exclude the"
            yield "uniform point from the moment polytope. Hence $N = 0$ [KN]."
        if result.blocks is not None:
            yield "The certificate proves which point of the moment polytope is nearest to the"
            yield "origin. There all rows of one Harder–Narasimhan block share an eigenvalue, and"
            yield "so do its columns, and the sum of these two is the same for every block [HS]."
            yield "Counting equal eigenvalues gives the shapes stated."

    def _degeneration(self, limit: Orbit, result: Any) -> Iterator[Item]:
        yield from self._subgroup(result.degeneration)
        yield "No nonzero entry has a negative sum, and each $h$ has determinant $1$. So the"
        yield "entries with the sum $0$ form a tensor $T′$ in the closure of the orbit."
        if notation.is_small(limit.tensor):
            names = self.origin(self.problem).variables
            text = polynomial(limit.tensor, names) if self._is_polynomial() else kets(limit.tensor)
            yield Equation("$T′$", text)
        yield from self._stabiliser("T′", limit)
        yield "That is more than for $T$. So $T′$ lies in another orbit, and that of $T$ is not"
        yield "closed."

    def _closed(self, name: str, orbit: Orbit) -> Iterator[Item]:
        m, square = orbit.moved.imbalance(), self.problem.action.diameter_squared
        is_moved = any(orbit.moved.matrices)
        given = "the matrices $g$ of the certificate" if is_moved else "the identity $g$"
        yield f"Let $v$ be $g·{name}$ divided by its norm, for {given}. A factor's moment map is"
        yield "the sum, over its modes, of the matrices of the inner products of the slices of $v$."
        size = f"m ≤ {bound(m, up=True, digits=3)}" if m else "m = 0"
        yield f"The traceless parts of these have a Euclidean norm ${size}$."
        yield "The certificate names a subspace of the traceless $X$ whose codimension is the"
        yield "dimension of the stabiliser. On it the Hermitian form $‖X·v‖² − 2·(D + 2)·m·‖X‖²$ is"
        yield f"positive definite, where $D² = {square}$. By the specification's rule for a closed"
        yield "orbit, the gradient flow of the norm therefore reaches a tensor with uniform"
        yield "marginals, and the squared norm keeps at least the share $1 − m$ on the way."
        yield f"So the orbit of ${name}$ is closed, and that tensor has the least norm in it [KN]."
        if name != "T":
            yield "The closure of an orbit holds just one closed orbit, which has its least norm."
        yield f"With $g$ brought to determinant $1$, this gives {self.lower}."
