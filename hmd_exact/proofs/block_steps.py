"""What every proof about a moment polytope starts with: the definitions, and the block."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TypeVar

from ..certificate.problem import ArrayProblem
from ..certificate.reduction import Matrices, Reduction, as_tensor
from ..formats.common.assembly import POLYNOMIAL
from ..formats.names import stem
from ..formats.writing import kets, polynomial
from ..spelling.numbers import Rational
from ..symbolic.conversions import from_matrix
from . import notation
from .author import Author
from .markup import Equation, Heading, Item, subscript

Posed = TypeVar("Posed", bound=ArrayProblem, covariant=True)

_MOST_TERMS = 64


class BlockSteps(Author[Posed]):
    @property
    def reduction(self) -> Reduction:
        """The zero tensor has none."""
        assert self.evidence.reduction is not None
        return self.evidence.reduction

    @property
    def name(self) -> str:
        return "T′" if self._moves else "T"

    @property
    def is_tuple(self) -> bool:
        return self.problem.action.factors[0] is None

    @property
    def indices(self) -> list[str]:
        """For each factor, the number of its mode."""
        modes = self.problem.action.factors[self.is_tuple :]
        numbers = [subscript(k) for k, factor in enumerate(modes, start=1) if factor is not None]
        return [""] if self.problem.symmetric else numbers

    def setting(self) -> Iterator[Item]:
        problem = self.problem
        return notation.tensor_items(problem.tensor, self.origin(problem), packed=problem.packed)

    def gram_bound(self) -> str:
        dims = self.reduction.dims
        return f"$Q = {self.problem.action.diameter_squared}^{sum(dims) - len(dims)}$"

    def moment_map(self) -> str:
        return f"${self.problem.action.order}·ρ$" if self.problem.symmetric else "the marginals"

    def group_action(self) -> Iterator[str]:
        if self.is_tuple:
            yield "The first axis of $T$ only numbers its slices, and the others are its modes."
        else:
            yield "The axes of $T$ are its modes."
        if self.problem.symmetric:
            yield "In $g·T$, one matrix $g$ acts on every mode $l$:"
        else:
            yield "In $g·T$, a matrix $gₗ$ acts on each mode $l$:"
        yield "its rows give the new slices along that mode as combinations of the old ones."

    def definitions(self) -> Iterator[str]:
        action = self.problem.action
        yield from self.group_action()
        yield "For a tensor $S ≠ 0$, the marginal $ρₗ$ is the matrix of the inner products of its"
        yield "slices along mode $l$, divided by $‖S‖²$."
        if self.problem.symmetric:
            yield "Let $ρ$ be the mean of the marginals, and let $p$ list the eigenvalues of"
            yield f"${action.order}·ρ$ in falling order."
        else:
            yield "Let $pₗ$ list its eigenvalues in falling order, and let $p$ join these lists."
        yield "The moment polytope $Δ$ is the closure of the set of the $p$ of all tensors"
        yield "$S = g·T$ with invertible $g$. By continuity, any $g$ with $g·T ≠ 0$ will do. By the"
        yield "theorem of Ness and Mumford [Ness], $Δ$ is a convex polytope."

    @cached_property
    def _moves(self) -> list[str]:
        reduction, tensor, moves = self.reduction, self.problem.tensor, []
        occupied, drop = list(map(len, reduction.occupied)), "drop the unused indices"
        before = (reduction.whole or reduction).shape
        axes = zip(reduction.action.factors, before, tensor.shape, strict=True)
        if occupied != self.problem.dims or any(f is None and a < b for f, a, b in axes):
            moves.append(drop)
        if any(reduction.matrices):
            moves.append("apply the invertible matrices $B$")
        if reduction.dims != occupied:
            moves.append(f"{drop} of the result")
        if (chosen := reduction.spanning) is not None:
            which = f"${', '.join(map(str, chosen))}$ when counting from $0$"
            which = which if len(chosen) <= notation.LONGEST_SIDE else "listed in the certificate"
            moves.append(f"keep only a spanning set of the remaining slices, {which}")
        # Only a capacity cut depends on the size of the tensor.
        is_capacity = "capacity cut" in self.evidence.lowers | self.evidence.uppers
        if tensor.denominator > 1 and (moves or is_capacity):
            is_short = tensor.denominator.bit_length() <= 400
            factor = f"${tensor.denominator}$" if is_short else "the denominator in the certificate"
            moves.insert(0, f"multiply by {factor}")
        return moves

    def change_of_basis(self) -> Iterator[Item]:
        if not self._moves:
            return
        yield Heading("Change of basis")
        block, padding = self.reduction.stored, self.reduction.dims != self.problem.dims
        yield f"Starting from $T$, {', then '.join(self._moves)}."
        yield from self.matrices("B", self.reduction.matrices)
        yield f"This gives a {notation.dimensions(block.shape)} tensor $T′$ with the same"
        yield f"polytope{', apart from trailing zeros' * padding}."
        if self.reduction.spanning is not None:
            yield "The reason is that an invertible matrix along the first axis makes the other"
            yield "slices zero, and such a matrix does not change the polytope [Ness]."
        # A reader can compute it, so it is shown only for convenience.
        if block.size <= _MOST_TERMS**2 and self.reduction.bits <= 64:
            tensor = as_tensor(self.reduction.sparse)
            if len(tensor.real) <= _MOST_TERMS and self._is_polynomial():
                taken = set(map(stem, self.origin(self.problem).variables))
                letter = next((x for x in "XYZxyz" if x not in taken), "X")
                names = notation.numbered(letter, block.shape[0])
                yield "With a new variable for each index, its form is"
                yield Equation("$T′$", polynomial(tensor, names))
            elif len(tensor.real) <= _MOST_TERMS:
                yield "With a term for each nonzero entry, and indices counted from $0$, it is"
                yield Equation("$T′$", kets(tensor))

    def _is_polynomial(self) -> bool:
        # A change of basis keeps a tensor symmetric only if one matrix acts on every axis.
        is_shared = set(self.problem.action.factors) == {0}
        return self.problem.packed or (is_shared and self.origin(self.problem).kind == POLYNOMIAL)

    def per_mode(self, letter: str, rows: Iterable[Iterable[Rational | int]]) -> list[Item]:
        pairs = zip(self.indices, rows, strict=True)
        return [Equation(f"${letter}{k}$", notation.numbers(row)) for k, row in pairs]

    def take_point(self, point: str) -> Iterator[Item]:
        if any(scaling := self.evidence.scaling or ()):
            yield f"Take {point} of $Δ$ that belongs to $g·{self.name}$."
            yield from self.matrices("g", scaling)
        else:
            yield f"Take {point} of $Δ$ that belongs to ${self.name}$ itself."

    def matrices(self, letter: str, matrices: Matrices) -> Iterator[Item]:
        pairs = zip(self.indices, matrices, strict=True)
        items = [notation.matrix_item(f"${letter}{k}$", from_matrix(x)) for k, x in pairs if x]
        if not all(isinstance(item, Equation) for item in items):
            yield f"The matrices ${letter}$ are in the certificate."
        else:
            yield from items
            yield from ["The other modes are left as they are."] * (0 < len(items) < len(matrices))
