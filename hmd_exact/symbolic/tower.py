"""A number field that grows as radicals are adjoined, and the smallest field of some numbers."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, count, islice
from math import gcd, isqrt

from flint import fmpq_mat, fmpq_poly, fmpz, fmpz_mat, fmpz_poly, nmod_mat, nmod_poly

from ..certificate.limits import FIELD_DEGREE
from ..certificate.modular import fields_from
from ..certificate.number_field import require_affordable
from ..errors import DegreeError
from ..exact.field import GAUSSIAN, Algebraic, Atom, NumberField, Radicals, Scalar
from ..spelling.exact_entries import combination_text, power_text, root_text
from . import fields
from .fields import GAMMA, ONE, RATIONALS, SUM_DEGREE, as_rows, powers_of, substituted

_SQUARE_ROOT = re.compile(r"sqrt\(([0-9]{1,18})\)")


class Tower:
    """`values` has each adjoined number by its text. Any other number is outdated by `adjoin`."""

    def __init__(self) -> None:
        self.field, self.values = RATIONALS, dict[str, fmpq_poly]()
        self._atoms: tuple[Atom, ...] = ()
        self._matrices: tuple[fmpq_mat, fmpq_mat] | None = None

    def adjoin(self, text: str, field: NumberField, scale: int = 1) -> None:
        """Take in the number γ/scale of another field."""
        if text in self.values:
            return
        before = self.field.degree
        if before * field.degree > SUM_DEGREE:
            raise DegreeError
        if before == 1:
            whole, old, new = field, fmpq_poly(), GAMMA % field.polynomial
        else:
            whole, old, new = fields.compositum(self.field, field)
        if whole.degree == before:
            # The old γ stays, as its polynomial is shorter.
            basis = as_rows(powers_of(old, whole, before), whole)
            self.values[text] = fmpq_poly((as_rows([new], whole) * basis.inv()).entries()) / scale
            return
        self._atoms += (Atom(text, field, scale, whole.degree // before),)
        self.values = {name: substituted(x, old, whole) for name, x in self.values.items()}
        self.field, self.values[text] = whole, new / scale

    def adjoin_field(self, field: NumberField) -> None:
        for atom in field.radicals.atoms if field.radicals else ():
            self.adjoin(atom.text, atom.field, atom.scale)
        if field.radicals is None:
            self.adjoin(root_text(field), field)

    def generator_of(self, field: NumberField) -> fmpq_poly:
        """The γ of a field that was adjoined."""
        if (radicals := field.radicals) is None:
            return self.values[root_text(field)]
        pairs = zip(radicals.rows[1], self._products(radicals.atoms).values(), strict=True)
        return sum((c * x for c, x in pairs), fmpq_poly()) / radicals.denominator

    def times(self, left: fmpq_poly, right: fmpq_poly) -> fmpq_poly:
        return left * right % self.field.polynomial

    def _products(self, atoms: Sequence[Atom]) -> dict[str, fmpq_poly]:
        """The products of powers of the atoms, which are a basis of their field, by their texts."""
        products = {(1, ""): ONE}
        for atom in atoms:
            value, square = self.values[atom.text], _SQUARE_ROOT.fullmatch(atom.text)
            earlier = list(products.items())
            for k, power in enumerate(powers_of(value, self.field, atom.degree)[1:], start=1):
                for (radicand, text), x in earlier:
                    # √a·√b is written as one root.
                    common = gcd(radicand, factor := int(square[1]) if square else 1)
                    text = text if square else _product_text(text, power_text(atom.text, k))
                    products[radicand * factor // common**2, text] = self.times(x, power) / common
        return {
            _product_text(f"sqrt({radicand})" * (radicand > 1), text): x
            for (radicand, text), x in products.items()
        }

    def _basis(self) -> tuple[fmpq_mat, fmpq_mat]:
        """The rows of the products of the atoms, and the inverse of that matrix."""
        if self._matrices is None or self._matrices[0].nrows() < self.field.degree:
            rows = as_rows(self._products(self._atoms).values(), self.field)
            self._matrices = rows, rows.inv()
        return self._matrices

    def radicals(self, generator: fmpq_poly, degree: int) -> Radicals:
        """The first powers of a number, in the radicals."""
        products = self._products(self._atoms)
        powers = as_rows(powers_of(generator, self.field, degree), self.field)
        matrix, denominator = (powers * self._basis()[1]).numer_denom()
        rows = tuple(tuple(map(int, row)) for row in matrix.tolist())
        return Radicals(self._atoms, tuple(products), rows, int(denominator))

    def text(self, number: fmpq_poly) -> str:
        """The number in the radicals."""
        radicals = self.radicals(number, 2)
        return combination_text(radicals.rows[1], radicals.denominator, radicals.products)

    def span(self, numbers: Sequence[fmpq_poly]) -> list[fmpq_poly]:
        """A basis of the numbers' span over ℚ that is simple in the radicals."""
        rows, basis = fmpz_mat([self._padded(x) for x in numbers]), self._basis()[0]
        if len(numbers) > 2 * self.field.degree:
            rows = rows.transpose() * rows
        form, rank = (rows * self._basis()[1]).rref()
        primitive = (fmpq_mat([row]).numer_denom()[0] for row in form.tolist()[:rank])
        return [fmpq_poly((row * basis).entries()) for row in primitive]

    def _padded(self, number: fmpq_poly) -> list[fmpz]:
        coefficients = number.numer().coeffs()
        return coefficients + [fmpz(0)] * (self.field.degree - len(coefficients))

    def generator(self, numbers: Sequence[fmpq_poly], attempt: int = 0) -> tuple[fmpq_poly, int]:
        """A simple γ for the smallest field that holds these numbers, and its degree.

        Ranks are taken modulo a prime. If that is unlucky the field is too small, and another
        attempt takes another prime.
        """
        images = (nmod_poly(self.field.polynomial, p) for p in _primes())
        modulus = next(islice((f for f in images if f.gcd(f.derivative()).is_one()), attempt, None))
        best, degree = fmpq_poly(), 1
        for number in numbers:
            if degree == self.field.degree or _ranks(modulus, best, [number])[1] == degree:
                continue
            for trial in (number + c * best for c in count()):
                own, joint = _ranks(modulus, trial, [best, number])
                if own == joint:
                    best, degree = trial, own
                    break
        return best, degree

    def field_of(self, number: fmpq_poly) -> tuple[NumberField, int]:
        """The number's own field, and the integer that takes the number to its γ."""
        for attempt in count():
            powers = powers_of(number, self.field, self.generator([number], attempt)[1] + 1)
            rows, _ = (as_rows(powers, self.field) * self._basis()[1]).numer_denom()
            relations, found = rows.transpose().nullspace()
            if found:
                polynomial = fmpz_poly([row[0] for row in relations.tolist()])
                return fields.isolated(polynomial, fields.approximation(number, self.field))
        raise AssertionError

    def adjoin_root(self, text: str, number: fmpq_poly, order: int) -> None:
        """Take in the principal root of a nonzero number."""
        if text not in self.values:
            self.adjoin(text, *fields.principal_root(*self.field_of(number), order))

    def settled(self, numbers: Sequence[fmpq_poly]) -> list[Scalar]:
        """The numbers in the smallest field that holds them, not always in lowest terms."""
        field, generator, degree = self._subfield(self.span(numbers))
        # In the radicals' basis the numbers are short, and a projection finds their coefficients.
        inverse = self._basis()[1]
        powers = as_rows(powers_of(generator, self.field, degree), self.field) * inverse
        projection = powers.transpose() * (powers * powers.transpose()).inv()
        change, common = (inverse * projection).numer_denom()
        rows = fmpz_mat(list(map(self._padded, numbers)))
        layers = [list(map(int, layer)) for layer in (rows * change).transpose().tolist()]
        real, *imag = field.joined(layers)
        denominators = [int(x.denom() * common) for x in numbers]
        return list(zip(real, imag[0] if imag else [0] * len(real), denominators, strict=True))

    def _subfield(self, span: list[fmpq_poly]) -> tuple[NumberField, fmpq_poly, int]:
        """The smallest field that holds these numbers, its γ, and its degree."""
        for attempt in count():
            generator, degree = self.generator(span, attempt)
            if degree > FIELD_DEGREE:
                raise DegreeError
            # The field's own echelon basis is simpler than that of a few numbers in it.
            whole = self.span(powers_of(generator, self.field, degree))
            generator, found = self.generator(whole, attempt)
            powers = powers_of(generator, self.field, degree + 1)
            if found == degree == len(self.span(powers + span)):
                break
        field, scale = self.field_of(generator)
        generator *= scale
        if degree == 1:
            return GAUSSIAN, generator, degree
        if degree == 2 and (root := _imaginary_part(field)):
            return GAUSSIAN, (2 * generator + field.coefficients[1]) / root, degree
        require_affordable(field)
        return replace(field, radicals=self.radicals(generator, degree)), generator, degree


def _primes() -> Iterator[int]:
    return (field.prime for field in fields_from(3**38))


def _ranks(modulus: nmod_poly, generator: fmpq_poly, others: list[fmpq_poly]) -> tuple[int, int]:
    """The dimension of the generator's field, and that of its span with the others."""
    prime, degree = modulus.modulus(), modulus.degree()
    base, *rest = (nmod_poly(x.numer(), prime) for x in (generator, *others))
    powers = accumulate(
        [base] * (degree - 1), lambda x, y: x * y % modulus, initial=modulus * 0 + 1
    )
    rows = [[x[k] for k in range(degree)] for x in (*powers, *rest)]
    return nmod_mat(rows[:degree], prime).rank(), nmod_mat(rows, prime).rank()


def _product_text(*factors: str) -> str:
    return "*".join(filter(None, factors))


def _imaginary_part(field: NumberField) -> int:
    """Twice that of a quadratic γ if it lies in ℚ(i), and else 0."""
    square = 4 * field.coefficients[0] - field.coefficients[1] ** 2
    root = isqrt(max(square, 0))
    return (root if field.centre[1] > 0 else -root) * (root * root == square)


def embedded(values: Sequence[Scalar]) -> tuple[Tower, list[fmpq_poly]]:
    """A tower that holds numbers of any fields, and the numbers in it."""
    tower, powers = Tower(), {}
    if any(imag for _, imag, _ in values):
        tower.adjoin("i", GAUSSIAN)
    used = {id(x.field): x.field for value in values for x in value if isinstance(x, Algebraic)}
    for field in used.values():
        tower.adjoin_field(field)
    for key, field in used.items():
        powers[key] = powers_of(tower.generator_of(field), tower.field, field.degree)

    def image(number: Algebraic | int) -> fmpq_poly:
        if not isinstance(number, Algebraic):
            return fmpq_poly([number])
        pairs = zip(number.coefficients, powers[id(number.field)], strict=False)
        return sum((c * power for c, power in pairs), fmpq_poly())

    unit = tower.values.get("i", ONE)
    return tower, [(image(a) + tower.times(unit, image(b))) / d for a, b, d in values]
