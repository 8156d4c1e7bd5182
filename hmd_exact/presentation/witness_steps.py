"""What each witness is and which inequality it gives, for a reader."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from flint import fmpq

from ..certificate.balls import root_above
from ..certificate.document import Node
from ..certificate.matrices.scaling import MatrixEvidence
from ..certificate.problem import ArrayProblem, Evidence
from ..certificate.reduction import Matrices
from ..certificate.verify import Verdict
from ..exact.tensor import Tensor
from ..symbolic.arrays import from_matrix
from .markup import Grid, Heading, Item, subscript
from .numerals import bound, vector
from .report import Report

_WIDEST_GRID, _TALLEST_GRID = 56, 10


def steps(verdict: Verdict, report: Report[Any]) -> Iterator[Item]:
    evidence, witnesses = verdict.evidence, report.root["witnesses"]
    is_linear = isinstance(verdict.problem, ArrayProblem)
    if evidence.reduction is not None:
        yield from _block(evidence)
        yield from _point(report, evidence)
        yield from _cut(report, evidence, witnesses)
    if isinstance(evidence, MatrixEvidence):
        yield from _matrix_scaling(evidence, witnesses)
    if node := witnesses["blow_up"]:
        size, modulus = node["size"].integer(), node["modulus"].integer()
        yield Heading("Blow-up")
        yield (
            f"Put the certificate's ${size} × {size}$ matrices for the variables, and work modulo "
            f"the prime ${modulus}$."
        )
        if is_linear:
            rank = "Summed over the diagonal blocks, the rank"
        else:
            yield "Each inverse can then be evaluated, so none is the inverse of zero."
            rank = "The rank of the result"
        yield f"{rank}, divided by ${size}$ and rounded up, {_gives(evidence, 'blow-up')}"
    if node := witnesses["shrunk_subspace"]:
        yield from _shrunk_subspace(evidence, node, is_linear=is_linear)


def _gives(evidence: Evidence, name: str) -> str:
    is_upper = name in evidence.uppers
    value = (evidence.uppers if is_upper else evidence.lowers)[name]
    return (
        f"gives the {'upper' if is_upper else 'lower'} bound "
        f"${bound(value, up=is_upper, digits=20)}$."
    )


def _block(evidence: Evidence) -> Iterator[Item]:
    reduction = evidence.reduction
    assert reduction is not None
    yield Heading("Reduction")
    if any(reduction.matrices):
        yield (
            "Clear the denominators of $T$, drop its zero slices, and apply these invertible "
            "matrices."
        )
        yield from _matrices("R", reduction.matrices)
    yield (
        "Without denominators and zero slices, $T$ is a "
        f"${' × '.join(map(str, reduction.block.shape))}$ "
        "tensor of Gaussian integers. Its moment polytope $Δ$ is the same up to padding by zeros. "
        f"In $Δ$ each spectrum $p$ sums to $μ = {reduction.action.masses[0]}$."
    )


def _point(report: Report[Any], evidence: Evidence) -> Iterator[Item]:
    assert evidence.point is not None and evidence.scaling is not None
    yield Heading("Point")
    yield "The tensor $g·T$ is not zero, so the spectra of its marginals $ρ$ give a point of $Δ$."
    yield from _matrices("g", evidence.scaling)
    for factor, rho in enumerate(evidence.point, start=1):
        diagonal = ", ".join(bound(p, up=False, digits=10) for p in rho.diagonal)
        radius = bound(root_above(sum(rho.off_diagonal, fmpq(0))), up=True, digits=2)
        yield (
            f"$ρ{subscript(factor)}$ has about the diagonal $({diagonal})$, and the rest has norm "
            f"$≤ {radius}$."
        )
    yield f"At this point, {report.wording.from_point} {_gives(evidence, 'point')}"


def _cut(report: Report[Any], evidence: Evidence, witnesses: Node) -> Iterator[Item]:
    cut = evidence.cut
    assert cut is not None
    level = bound(cut.level, up=False, digits=20)
    yield Heading(f"{cut.kind.capitalize()} cut")
    yield from _matrices("h", cut.bases)
    for factor, row in enumerate(cut.weights, start=1):
        shown = [bound(w, up=True, digits=20) for w in row]
        yield f"The weights $w{subscript(factor)}$, rounded up, are $({', '.join(shown)})$."
    if cut.kind == "flag":
        yield (
            "Each $h$ is invertible, and each nonzero entry of $h·T$ has a weight of at least $c "
            f"= {level}$."
        )
        yield "By Schur's majorisation theorem, $⟨w↓, p↓⟩ ≥ c$ on all of $Δ$."
    else:
        exponents = ", ".join(
            vector(row.integers()) for row in witnesses["cut"]["exponents"].items()
        )
        yield (
            f"Take $m = {exponents}$. The capacity bound for integer tensors, applied to "
            "$diag(2⁻ᵐ)·h$ with "
            f"Gershgorin's bound on $h·h†$, gives $⟨w↓, p↓⟩ ≥ c = {level}$ on all of $Δ$."
        )
    yield from report.cut_remarks()
    rule = report.wording.from_cut if cut.level > 0 else report.wording.from_weak_cut
    yield f"So {rule} {_gives(evidence, f'{cut.kind} cut')}"


def _shrunk_subspace(evidence: Evidence, node: Node, *, is_linear: bool) -> Iterator[Item]:
    left, right = node["left"].array(), node["right"].array()
    name = next(name for name in evidence.uppers if name.startswith("shrunk"))
    yield Heading("Shrunk subspace")
    if not is_linear:
        yield (
            "Linearising $M$ gives a tuple $A$ whose rank exceeds that of $M$ by its number of "
            "extra rows."
        )
    yield _matrix("V", left)
    yield _matrix("U", right)
    yield (
        f"Each has independent rows, and $V·Aₖ·Uᵀ = 0$ for every matrix $Aₖ$ of the tuple. This "
        f"${left.shape[0]} × {right.shape[0]}$ zero block in a ${left.shape[1]} × "
        f"{right.shape[1]}$ matrix " + _gives(evidence, name)
    )


def _matrix_scaling(evidence: MatrixEvidence, witnesses: Node) -> Iterator[Item]:
    yield Heading("Scaling")
    yield "The row and column sums under the certificate's factors give the error stated below."
    if node := witnesses["flow"]:
        yield Heading("Flow")
        yield _matrix("f", node.array())
        yield (
            "It is supported on $T$, and each nonzero row sends something. Rows that share a "
            "column send equal totals, and each row uses only the least loaded of its columns."
        )
        yield (
            "So $F = Σⱼ √bⱼ$, where $bⱼ$ is what column $j$ receives, over the total of a row "
            "that sends to it."
        )
        if evidence.verdict in ("exact", "limit"):
            yield "All the loads are equal, so scalings come arbitrarily close to uniform."
        if evidence.verdict == "exact":
            yield "The flow is positive wherever $T$ is, so a scaling reaches that limit."
    if evidence.hall_set is not None:
        rows, columns = map(len, evidence.hall_set)
        yield Heading("Hall set")
        yield (
            f"The certificate names ${rows}$ of the rows, whose nonzero entries lie in ${columns}$ "
            "of the columns."
        )
        if evidence.verdict == "unscalable":
            yield (
                "Those columns have a smaller share of the uniform mass than the rows, so no "
                "scaling comes close."
            )
        else:
            yield (
                "The shares are equal, and another row meets those columns. Its entry there must "
                "tend to zero."
            )


def _matrices(letter: str, matrices: Matrices) -> Iterator[Item]:
    if not any(matrices):
        yield f"Here ${letter}$ is the identity."
        return
    for factor, matrix in enumerate(matrices, start=1):
        name = letter + subscript(factor)
        yield f"${name}$ is the identity." if matrix is None else _matrix(name, from_matrix(matrix))


def _matrix(name: str, matrix: Tensor) -> Item:
    if max(matrix.shape) <= _TALLEST_GRID:
        rows = [list(map(str, row)) for row in matrix.tolist()]
        if matrix.shape[1] * (2 + max(len(x) for row in rows for x in row)) <= _WIDEST_GRID:
            return Grid(name, rows)
    return f"${name}$ is the ${matrix.shape[0]} × {matrix.shape[1]}$ matrix in the certificate."
