"""The steps for a matrix with scalars: a polynomial zero block, minors, and each common factor."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product

from ..certificate.document import Node
from ..certificate.limits import Effort
from ..certificate.rank import program
from ..certificate.rank.exceptional_factors import most_at_roots
from ..certificate.rank.free_rank import ExpressionRank
from ..certificate.rank.minors import read_minor
from ..certificate.rank.scalar_polynomials import PolynomialArray, in_one_scalar
from ..encoding import Json
from ..exact.expression import ExpressionMatrix
from ..exact.tensor import Index, Tensor
from ..formats.notation.printer import multiple_text, sum_text
from ..spelling.exact_entries import folded, power_text, scalar_text
from ..symbolic.factor_roots import coefficients_in
from . import notation
from .author import Bound
from .markup import Equation, Heading, Item, subscript
from .rank_steps import RankSteps
from .small_witnesses import for_scalars, is_legible


class ScalarSteps(RankSteps):
    problem: ExpressionRank
    matrix: ExpressionMatrix
    _is_linear_shown = False

    @cached_property
    def _others(self) -> list[str]:
        return [x for x in program.variables(self.matrix) if x not in self.matrix.scalars]

    @property
    def _claimed(self) -> Node:
        return self.report.root["claim"]["exceptional_factors"].over(self.verdict.field)

    def variables_clause(self) -> str:
        if not self._others:
            return "whose variables are scalars: they all commute"
        scalars = self.matrix.scalars
        listed = f"`{', '.join(scalars)}`" if self.names else f"${len(scalars)}$ of the variables"
        kind = "are scalars, and commute" if scalars[1:] else "is a scalar, and commutes"
        return f"in which {listed} {kind} with everything. No other variables commute"

    def small_certificate(self) -> Json | None:
        return None if self.names is None else for_scalars(self.verdict, self.certificate)

    def statement(self) -> Iterator[Item]:
        yield from super().statement()
        defined = " at which its entries are defined" * self._has_inverses()
        if self.upper.witness != "format":
            yield f"No complex values of the scalars{defined} give $M$ a rank above"
            yield f"${self.upper.value}$."
        if not self._claimed:
            return
        factors = [x for x in enumerate(self._claimed.items(), 1) if self._is_exception(x[1])]
        for number, item in factors:
            lower, upper = item["lower"].integer(), item["upper"].integer()
            rank = f"is ${lower}$" if lower == upper else f"lies in $[{lower}, {upper}]$"
            yield f"The rank of $M$ {rank} if the scalar is a root of"
            yield self._polynomial(self._factor_name(number), item["polynomial"].array())
        yield f"For every {'other ' * bool(factors)}complex value of the scalar, the rank of"
        yield f"$M$ is ${self.verdict.exact}$."

    def _is_exception(self, item: Node) -> bool:
        return bool(item["lower"].integer() < self.verdict.lower)

    def _factor_name(self, number: int) -> str:
        return f"$h{subscript(number)}$"

    def field_sentences(self) -> Iterator[Item]:
        if self._others:
            yield from super().field_sentences()
        subject = "The coefficients are" if self._others else "The rank is taken over the"
        yield f"{subject} rational functions of the scalars."

    def steps(self) -> Iterator[Item]:
        yield from super().steps()
        if self.upper.witness != "format":
            yield Heading("Special values")
            if self._others:
                yield "At given values of the scalars, the rank is reached by substituting matrices"
                yield "for the other variables [IQS]."
            yield "A minor that is not zero at some values is not the zero function of the scalars."
            yield "So no values give more than the generic rank."
        if self._claimed and self.verdict.lower > 0:
            yield from self._minors()
            pairs = zip(self._claimed.items(), self.witnesses["at_roots"].items(), strict=True)
            for number, (item, node) in enumerate(pairs, start=1):
                yield from self._at_roots(number, item, node)

    def _sides(self, bound: Bound) -> Sequence[PolynomialArray | Tensor]:
        if bound.witness != "polynomial zero block":
            return super()._sides(bound)
        return self._polynomial_sides(self.witnesses["polynomial_block"])

    def _polynomial_sides(self, node: Node) -> list[PolynomialArray]:
        sides = zip(("left", "right"), self.problem.family.linear.shape[1:], strict=True)
        return [self.problem.family.ring.read_matrix(node[key], dim) for key, dim in sides]

    def matrix_item(self, name: str, matrix: PolynomialArray | Tensor) -> Item:
        if isinstance(matrix, Tensor):
            return super().matrix_item(name, matrix)
        if (rows := self._rows(matrix)) is None:
            return notation.in_certificate(name, matrix.shape)
        return Equation(name, rows)

    def linear_rows(self, matrix: ExpressionMatrix) -> list[list[str]] | None:
        self._is_linear_shown = True
        return self._rows(self.problem.family.linear)

    def _rows(self, array: PolynomialArray) -> list[list[str]] | None:
        shape = array.shape[-2:]
        if max(shape) > notation.LONGEST_SIDE or (texts := self._texts(array)) is None:
            return None
        return folded([texts.get(index, "0") for index in product(*map(range, shape))], shape)

    def _texts(self, array: PolynomialArray) -> dict[Index, str] | None:
        """The nonzero entries. Of three indices, the first numbers the other variables."""
        if self.names is None or not notation.is_small(array.coefficients):
            return None
        terms = defaultdict(list)
        for position, real, imag in array.coefficients.nonzero():
            number, *index = array.coefficients.index(position)
            factors = [power_text(self.matrix.scalars[k], e) for k, e in array.monomials[number]]
            if len(index) == 3 and (k := index.pop(0)):
                factors.append(self._others[k - 1])
            value, word = (real, imag, 1), "*".join(factors)
            terms[tuple(index)].append(multiple_text(value, word) if word else scalar_text(value))
        return {index: sum_text(reversed(parts)) for index, parts in terms.items()}

    def _polynomial(self, name: str, coefficients: Tensor) -> Item:
        if (texts := self._texts(in_one_scalar(coefficients))) is None:
            degree = coefficients.size - 1
            return f"the polynomial {name} of degree ${degree}$ that the certificate determines."
        return Equation(name, texts[()])

    def _minors(self) -> Iterator[Item]:
        family, rank = self.problem.family, int(self.verdict.lower)
        yield Heading("The minors")
        if not self._is_linear_shown:
            yield from self._linearisation(self.matrix, family.auxiliary)
        for number, node in enumerate(self.witnesses["minors"].items(), start=1):
            size, minor = node["size"].integer(), read_minor(node, family, rank, Effort())
            yield from self._substitute(size, node["matrices"].integers())
            chosen = [[k + 1 for k in node[key].integers()] for key in ("rows", "columns")]
            if [size * dim for dim in family.linear.shape[1:]] == list(map(len, chosen)):
                yield "Up to a constant factor, the determinant of $L$ is then"
            elif len(chosen[0]) <= 2 * notation.LONGEST_SIDE:
                rows, cols = (", ".join(map(str, x)) for x in chosen)
                yield f"Up to a constant factor, the minor of $L$ on the rows ${rows}$ and"
                yield f"the columns ${cols}$, counted from $1$, is then"
            else:
                yield "The minor of $L$ on the certificate's rows and columns is then"
            name = f"$m{subscript(number)}$"
            yield self._polynomial(name, coefficients_in(minor, family.ring))
        yield "Where a minor is not zero, $L$ has a rank of at least"
        yield f"${rank + family.auxiliary}$, and so $M$ has the rank ${rank}$."
        if count := len(self._claimed.items()):
            names = ", ".join(map(self._factor_name, range(1, count + 1)))
            yield "A value at which every minor is zero is a root of" + " one of" * (count > 1)
            yield f"{names}."
        else:
            yield "There is no value at which every minor is zero."

    def _substitute(self, size: int, entries: list[int]) -> Iterator[Item]:
        """The matrices for the variables that are no scalars."""
        if self._others and (self.names is None or not is_legible(size, entries)):
            yield f"Put the ${size} × {size}$ matrices of the certificate for the other variables."
        elif self._others:
            matrices = folded(entries, (len(self._others), size, size))
            yield from self.substitution_items(size, dict(zip(self._others, matrices, strict=True)))

    def _at_roots(self, number: int, item: Node, node: Node) -> Iterator[Item]:
        factor = self._factor_name(number)
        lower, upper = item["lower"].integer(), item["upper"].integer()
        rank = int(self.verdict.lower)
        if not lower and upper >= rank:
            return
        yield Heading(f"Factor {number}")
        yield "Let the scalar be a root of"
        is_stated = self._is_exception(item)
        yield f"{factor}." if is_stated else self._polynomial(factor, item["polynomial"].array())
        if lower:
            blow_up = node["blow_up"]
            size, entries = blow_up["size"].integer(), blow_up["matrices"].integers()
            start = program.variables(self.matrix)[self.matrix.scalars[0]] * size * size
            yield from self._substitute(size, entries[:start] + entries[start + size * size :])
            yield f"Then $M$ becomes a matrix of rank ${size * (lower - 1) + 1}$ or more."
            if self._others:
                yield f"So $M$ has a rank of at least ${lower}$ there."
        if upper < most_at_roots(self.problem.family, rank):
            sides = self._polynomial_sides(node["polynomial_block"])
            yield from self._block(sides, "L", subscript(number))
            yield f"So $M$ has a rank of at most ${upper}$ there."
        elif upper < rank:
            yield f"The determinant is zero there, so $M$ has a rank of at most ${upper}$."
