"""The steps for a rank over the free skew field: a substitution, and a zero block."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from operator import add, mul
from typing import Any

from flint import fmpq_mat, fmpz_mat, nmod_mat

from ..certificate.checker import Verdict
from ..certificate.document import Node
from ..certificate.modular import root_key
from ..certificate.rank import program
from ..certificate.rank.free_rank import ExpressionRank, Identity, Ncrk
from ..certificate.rank.linearisation import linearise
from ..encoding import Json
from ..exact.expression import ExpressionMatrix, Inverse, Number, Product, Sum, Variable
from ..exact.field import GAUSSIAN, Scalar
from ..exact.matrix import RingMatrix
from ..exact.tensor import Tensor
from ..formats.common.assembly import CONSTANT_TERM, LINEAR_FORMS, indexed
from ..presentation.report import Report
from ..spelling.exact_entries import folded
from ..spelling.field_names import field_name, generator_text
from ..symbolic.conversions import all_coefficients, from_matrix
from . import notation
from .author import Author, Bound
from .markup import Equation, Heading, Item
from .objective_steps import CoveringSteps
from .small_witnesses import for_optimum, for_rank, is_legible

_HOMOGENISED = "The constant terms get a variable too, which keeps the rank [FR, Theorem 1]."
_ON_THE_POLYTOPE = ("point", "distribution", "flag cut", "capacity cut")


class RankSteps(Author[Ncrk | ExpressionRank]):
    """`matrix` is a tuple or has expressions. If it is small, `names` are its variables."""

    def __init__(self, verdict: Verdict, certificate: Json, report: Report[Any]) -> None:
        super().__init__(verdict, certificate, report)
        problem, self.modulus = self.problem, self.problem.modulus
        self.matrix: Tensor | ExpressionMatrix
        self.names: tuple[str, ...] | None = None
        if isinstance(problem, ExpressionRank):
            self.matrix, self._legend = notation.renamed(problem.matrix)
            if notation.is_short(problem.matrix):
                self.names = tuple(program.variables(self.matrix))
        else:
            self.matrix, self._origin = problem.tensor, self.origin(problem)
            count, *sides = self.matrix.shape
            if notation.is_small(self.matrix) and max(sides) <= notation.LONGEST_SIDE:
                is_named = self._origin.kind == LINEAR_FORMS
                self.names = (
                    self._origin.variables if is_named else notation.numbered("x", count, 1)
                )

    def base_field(self) -> str:
        if self.modulus is not None:
            return f"the field with ${self.modulus}$ elements"
        matrix, name = self.matrix, field_name(self.matrix.field)
        if matrix.is_rational() if isinstance(matrix, Tensor) else program.is_rational(matrix):
            return "$ℚ$, or any extension of it"
        return f"`{name}`, or any extension of it"

    def setting(self) -> Iterator[Item]:
        if isinstance(self.matrix, Tensor):
            origin = replace(self._origin, variables=self.names or ())
            yield from notation.tuple_items(self.matrix, origin)
        else:
            clause, is_equation = self.variables_clause(), isinstance(self.problem, Identity)
            yield from notation.expression_items(self.matrix, clause, is_equation=is_equation)
            yield from self._legend if self.names else ()

    def variables_clause(self) -> str:
        return "whose variables do not commute"

    def field_sentences(self) -> Iterator[Item]:
        yield "The rank is taken over the free skew field, the universal field of fractions of"
        yield "the polynomials in variables that do not commute [Cohn, Corollary 7.5.14]. For a"
        yield "matrix of polynomials, it is the least inner size of a factorisation into two such"
        yield "matrices [Cohn, Theorem 7.5.13], and a substitution preserves factorisations."
        yield from ["Linearisation extends this to entries with inverses."] * self._has_inverses()

    def small_certificate(self) -> Json | None:
        if self.names is None or "zero tensor" in self.evidence.lowers:
            return for_optimum(self.verdict, self.certificate)
        return for_rank(self.verdict, self.certificate, self.names)

    def steps(self) -> Iterator[Item]:
        covering = CoveringSteps(self.verdict, self.certificate, self.report)
        bounds = self.lower, self.upper
        if isinstance(self.problem, Identity):
            yield "We find the rank of the $1 × 1$ matrix $M$."
        yield from self.field_sentences()
        if self.modulus is not None:
            yield f"All numbers below are taken modulo ${self.modulus}$."
        if any(bound.witness in _ON_THE_POLYTOPE for bound in bounds):
            yield "The rank stays the same when the field is extended, so we work over $ℂ$."
            yield "Stack the coefficient matrices of the variables into a tensor $T$."
            if CONSTANT_TERM in (self.names or ()):
                yield _HOMOGENISED
            yield from covering.opening()
        if self._has_inverses() and self.lower.witness != "blow-up":
            yield from (Heading("The inverses exist"), *self._substitution())
        for bound in bounds:
            if bound.witness in _ON_THE_POLYTOPE:
                yield from covering.steps_to(bound)
            elif bound.is_upper or bound.value > 0:
                yield from (bound.heading, *self._steps_to(bound))
        if self.rounding is not None:
            yield "A rank is an integer, so the bounds can be rounded inwards."
        yield from self.reasons()

    def _has_inverses(self) -> bool:
        return isinstance(self.matrix, ExpressionMatrix) and program.has_inverses(self.matrix)

    def _steps_to(self, bound: Bound) -> Iterator[Item]:
        if bound.witness == "format":
            yield "A rank is at most the number of rows, and of columns."
        elif bound.witness == "nonzero tuple":
            yield "The matrix $M$ has a nonzero entry."
        elif bound.witness == "blow-up":
            yield from self._substitution()
            yield from self._rank(int(self.evidence.lowers["blow-up"]))
        else:
            sides = self._sides(bound)
            if isinstance(self.matrix, ExpressionMatrix):
                extra = sides[0].shape[1] - self.matrix.shape[0]
                yield from self._linearisation(self.matrix, extra)
            yield from self._block(sides, "M" if isinstance(self.matrix, Tensor) else "L")
        side = "most" if bound.is_upper else "least"
        yield f"So the rank of $M$ is at {side} ${notation.number(bound.value)}$."

    def _substitution(self) -> Iterator[Item]:
        node = self.witnesses["blow_up"]
        size, values = node["size"].integer(), self._written_out(node)
        if values is None:
            prime = node["modulus"].integer()
            yield f"Put the ${size} × {size}$ matrices of the certificate for the variables, and"
            effect = "as throughout" if self.modulus else "which can only lower a rank"
            yield f"work modulo the prime ${prime}$, {effect}."
            if root := node[root_key(node.field)]:
                is_gaussian = node.field is GAUSSIAN
                name = "the imaginary unit" if is_gaussian else f"`{generator_text(node.field)}`"
                yield f"There {name} is ${root.integer()}$."
            if CONSTANT_TERM in (self.names or ()):
                yield _HOMOGENISED
        else:
            values.pop(CONSTANT_TERM, None)
            yield from self.substitution_items(size, values)
        if self._has_inverses():
            yield "Every inverse can then be evaluated, so none is the inverse of zero."

    @staticmethod
    def substitution_items(size: int, shown: dict[str, list[list[int]]]) -> Iterator[Item]:
        if size > 1:
            yield "Substitute these matrices, and for each number that multiple of the identity."
            for x, rows in shown.items():
                yield Equation(f"`{x}`", [list(map(str, row)) for row in rows])
        elif shown:
            yield f"Substitute {', '.join(f'`{x} = {rows[0][0]}`' for x, rows in shown.items())}."
        else:
            yield "There are no variables, so the entries can be evaluated."

    def _rank(self, proved: int) -> Iterator[Item]:
        node = self.witnesses["blow_up"]
        size, values = node["size"].integer(), self._written_out(node)
        if node["blocks"]:
            yield "On the rows and columns that the certificate labels, the result is block"
            yield f"triangular. Divide the rank of each diagonal block by ${size}$, and take the"
            yield f"next integer if that is a fraction. These numbers sum to ${proved}$, and each"
            yield "is at most the rank of that block of $M$."
            return
        if values is None:
            yield f"The result has a rank of at least ${size * (proved - 1) + 1}$."
        else:
            result, rank = _evaluated(self.matrix, values, size, self.modulus)
            if isinstance(shown := notation.matrix_item("$M₀$", result), Equation):
                yield from ("This gives the matrix", shown, f"whose rank is ${rank}$.")
            else:
                yield f"This gives a {notation.dimensions(result.shape)} matrix of rank ${rank}$."
        if size == 1:
            yield "A substitution cannot raise the rank."
        else:
            yield f"A substitution of ${size} × {size}$ matrices multiplies the rank by at most"
            yield f"${size}$, and a rank is an integer."

    def _written_out(self, node: Node) -> dict[str, list[list[int]]] | None:
        """The matrices, if they are small.

        Not if that of the constant term or of a scalar is what it must be only modulo the prime.
        """
        size, entries = node["size"].integer(), node["matrices"].integers()
        if self.names is None or not is_legible(size, entries) or node["blocks"]:
            return None
        values = dict(zip(self.names, folded(entries, (len(self.names), size, size)), strict=True))
        multiples = {x: values[x][0][0] for x in getattr(self.matrix, "scalars", ())}
        multiples |= {CONSTANT_TERM: 1} if CONSTANT_TERM in values else {}
        is_plain = all(values[x] == _scalar_matrix(size, k) for x, k in multiples.items())
        return values if is_plain else None

    def _sides(self, bound: Bound) -> Sequence[Any]:
        return [self.witnesses["shrunk_subspace"][key].array() for key in ("left", "right")]

    def matrix_item(self, name: str, matrix: Any) -> Item:
        return notation.matrix_item(name, matrix)

    def _block(self, sides: Sequence[Any], name: str, index: str = "") -> Iterator[Item]:
        (height, rows), (width, cols) = (side.shape for side in sides)
        v, u = f"V{index}", f"U{index}"
        yield f"The matrices ${v}$ and ${u}$ have independent rows, and ${v}·{name}·{u}ᵀ = 0$."
        yield from map(self.matrix_item, (f"${v}$", f"${u}$"), sides)
        yield f"In bases that begin with these rows, ${name}$ has a ${height} × {width}$ block of"
        yield "zeros, as in [FR, Theorem 1]. Its other entries lie in the remaining rows and"
        yield f"columns, of which there are ${rows - height} + {cols - width}$, and each adds at"
        yield "most $1$ to its rank."

    def linear_rows(self, matrix: ExpressionMatrix) -> list[list[str]] | None:
        if self.names is None:
            return None
        linear = linearise(matrix)
        is_small = max(linear.shape[1:]) <= notation.LONGEST_SIDE
        return notation.linear_forms(linear, (CONSTANT_TERM, *self.names)) if is_small else None

    def _linearisation(self, matrix: ExpressionMatrix, extra: int) -> Iterator[Item]:
        rows, cols = matrix.shape
        entries = "linear entries" + ", but for the scalars," * bool(matrix.scalars)
        if (shown := self.linear_rows(matrix)) is None:
            yield f"Let $L$ be the ${rows + extra} × {cols + extra}$ matrix with {entries}"
            yield "that the specification of the certificate derives from $M$."
        else:
            yield f"Consider the matrix with {entries.rstrip(',')}"
            yield Equation("$L$", shown)
        if extra:
            yield "It linearises $M$, as in Higman's trick [Cohn, Section 5.8]. Read its rows as"
            yield "equations for one unknown in each column. Each added row determines an added"
            yield "unknown, as the value of a part of an entry of $M$. So its last"
            yield f"${extra} × {extra}$ block is invertible, and eliminating it leaves $M$, up to a"
            yield f"constant factor. So the rank of $L$ exceeds that of $M$ by ${extra}$."
        else:
            yield "It equals $M$, up to a constant factor."


def _scalar_matrix(size: int, value: int) -> list[list[int]]:
    return [[value * (i == j) for j in range(size)] for i in range(size)]


def _evaluated(
    matrix: Tensor | ExpressionMatrix,
    values: dict[str, list[list[int]]],
    size: int,
    modulus: int | None,
) -> tuple[Tensor, int]:
    """The matrix at these values, and its rank. Each number is the matrix that multiplies by it."""
    field, degree = matrix.field, matrix.field.degree

    def linear(rows: list[list[int]], number: Scalar = (1, 0, 1)) -> Any:
        coefficients = all_coefficients(field, *number[:2])
        whole = RingMatrix(tuple(fmpz_mat(rows) * c for c in coefficients), field).over_integers()
        return (nmod_mat(whole, modulus) if modulus else fmpq_mat(whole)) / number[2]

    (rows, cols), one = matrix.shape[-2:], _scalar_matrix(size, 1)
    cells = [linear(one, (0, 0, 1))] * (rows * cols)
    if isinstance(matrix, Tensor):
        for (k, i, j), entry in indexed(matrix).items():
            cells[i * cols + j] += linear(list(values.values())[k], entry)
    else:
        nodes: list[Any] = []
        for node in matrix.nodes:
            match node:
                case Number(real, imag, denominator):
                    nodes.append(linear(one, (real, imag, denominator)))
                case Variable(name):
                    nodes.append(linear(values[name]))
                case Sum(places) | Product(places):
                    joined = add if isinstance(node, Sum) else mul
                    nodes.append(reduce(joined, (nodes[k] for k in places)))
                case Inverse(place):
                    nodes.append(nodes[place].inv())
        cells = [nodes[k] for k in matrix.entries]
    lines = [
        [x for cell in cells[i * cols : (i + 1) * cols] for x in cell.tolist()[k]]
        for i in range(rows)
        for k in range(size * degree)
    ]
    whole: Any = nmod_mat(lines, modulus) if modulus else fmpq_mat(lines)
    integers, denominator = (whole, 1) if modulus else whole.numer_denom()
    layers = [
        [int(x) for row in integers.tolist()[k::degree] for x in row[::degree]]
        for k in range(degree)
    ]
    numerators = from_matrix(RingMatrix.from_layers(rows * size, cols * size, layers, field))
    return replace(numerators, denominator=int(denominator)), whole.rank() // degree
