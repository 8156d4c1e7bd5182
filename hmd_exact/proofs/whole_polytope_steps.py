"""The steps for a whole polytope: inequalities from outside, and members from inside."""

from __future__ import annotations

from collections.abc import Iterator

from ..certificate.polytope.whole_polytope import PolytopeEvidence
from ..certificate.problem import ArrayProblem
from ..spelling.plurals import counted
from .block_steps import BlockSteps
from .markup import Equation, Heading, Item, subscript
from .notation import dimensions, numbers
from .target_steps import MEMBERSHIP, are_short, cut_definitions, inequalities

_MOST_LISTED, _MOST_ENTRIES = 40, 16


class WholePolytopeSteps(BlockSteps[ArrayProblem]):
    evidence: PolytopeEvidence

    def statement(self) -> Iterator[Item]:
        yield from super().statement()
        report, result = self.report, self.report.result
        points, cuts = result.vertices, result.inequalities
        is_narrow = sum(map(len, result.outer_vertices[0])) <= _MOST_ENTRIES
        are_listed = is_narrow and len(points) <= _MOST_LISTED
        where = "below" if are_listed else "in the certificate"
        if result.complete:
            yield f"It has the {counted(len(points), 'vertex', 'vertices')} {where}."
        else:
            yield f"It holds the {counted(len(points), 'point')} {where}."
        for k, point in enumerate(points if are_listed else (), start=1):
            spectra = ", ".join(map(numbers, point))
            yield Equation(f"$v{subscript(k)}$", f"({spectra})" if point[1:] else spectra)
        if cuts:
            relation = "is" if result.complete else "lies in"
            yield f"Among all spectra in falling order, it {relation} the set of those that satisfy"
            if is_narrow and len(cuts) <= _MOST_LISTED and are_short(cuts):
                yield from inequalities(cuts, report)
            else:
                yield "the inequalities that the certificate proves."
        if result.maximal is not None:
            which, shape = "No" if result.maximal else "Some", dimensions(result.generic_shape)
            yield f"{which} {report.tensors} of shape {shape}{report.as_tuple}"
            yield "has a point outside it."

    def steps(self) -> Iterator[Item]:
        evidence = self.evidence
        kinds = [cut["kind"].value for cut in self.witnesses["cuts"].items()]
        yield from self.definitions()
        yield from self.change_of_basis()
        yield Heading("From outside")
        yield "The entries of each spectrum fall, are not negative, and have a fixed sum."
        if kinds:
            yield "The certificate has"
            yield f"{counted(len(kinds), 'more inequality', 'more inequalities')}, each with"
            yield "weights $w$ on the indices and a level $κ$."
        if {"generic", "orbit"}.intersection(kinds):
            yield from cut_definitions(self.problem)
        if generic := kinds.count("generic"):
            yield f"For {generic if generic < len(kinds) else 'each'} of them the certificate gives"
            yield "a tensor in $W$ at which the tangents of $L·W$ span all tensors of this shape,"
            yield "so that $L·W$ is dense [Ressayre], [VW]."
        if orbit := kinds.count("orbit"):
            yield f"For {orbit} of them the certificate gives bases in which ${self.name}$ lies in"
            yield "$W$, with enough symmetries and curves of such bases that a dense set of"
            yield "matrices takes it into $L·W$."
        if others := len(kinds) - generic - orbit:
            yield f"For {others} the specification's rule for a flag cut or a capacity cut applies."
        yield "All these conditions give a polytope with"
        yield f"{counted(len(evidence.outer.vertices), 'vertex', 'vertices')}, which are enumerated"
        yield "in exact arithmetic. It contains $Δ$."
        yield Heading("From inside")
        yield f"For each point $q$ that is claimed, the certificate has matrices $g$. {MEMBERSHIP}"
        yield f"{self.gram_bound()}. But for $g·{self.name}$, the squared distance of"
        yield f"{self.moment_map()} from the diagonal matrices of $q$ is below $1/(N²·Q)$. By the"
        yield "Hoffman–Wielandt inequality, so is $‖p − q‖²$. So $q$ lies in $Δ$, which is convex."
        yield from ["These points are all the vertices of the outer polytope."] * evidence.complete
        if evidence.maximal:
            yield "The inequalities that hold for every tensor of the shape already give that"
            yield "polytope."
        elif evidence.maximal is False:
            yield "In the same way, the certificate puts a point outside it into another tensor's"
            yield "polytope."
