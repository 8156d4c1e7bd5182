"""Formal products of algebraic numbers, evaluated exactly in one number field."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from flint import acb, fmpq, fmpq_poly, fmpz, fmpz_poly

from ....errors import DegreeError
from ....exact.field import GAUSSIAN, NumberField
from ....symbolic import fields
from ....symbolic.fields import ONE, SUM_DEGREE
from ....symbolic.tower import Tower
from ... import input_limits
from ...common.scalars import Scalar
from ...read_errors import naming_limits, past_limit, quoted
from .monomials import Definition, Monomial, Polynomial, Radical, Root, Turn, factor_text


class Evaluation:
    """The tower of all that some constants hold. Each name in them must have a definition."""

    def __init__(
        self, definitions: Mapping[str, Definition], constants: Iterable[Polynomial]
    ) -> None:
        self.tower, self._definitions = Tower(), definitions
        self._families: list[tuple[Turn | Radical, str]] = []
        self._factors: dict[tuple[object, ...], fmpq_poly] = {}
        self._adjoin(list(constants))

    def _adjoin(self, constants: list[Polynomial]) -> None:
        monomials = {m[2:]: m for constant in constants for m in constant}.values()
        if any(value[1] for constant in constants for value in constant.values()):
            with naming_limits("with i, the input"):
                self.tower.adjoin("i", GAUSSIAN)
        for radicand in sorted({m.radicand for m in monomials} - {1}):
            with naming_limits(f"with {(text := _root_text(radicand))}, the input"):
                self.tower.adjoin_root(text, fmpq_poly([radicand]), 2)
        names = dict.fromkeys(name for m in monomials for name, _ in m.irrationals)
        # Those of high order come first, as the others may be their powers.
        for name in sorted(names, key=lambda x: -getattr(self._definitions[x], "order", 0)):
            if name not in self.tower.values:
                self._define(name, self._definitions[name])
        self._factors.clear()

    def _define(self, name: str, definition: Definition) -> None:
        tower = self.tower
        if isinstance(definition, Radical):
            self._adjoin([definition.base])
        with naming_limits(f"with {quoted(name)}, the input"):
            if isinstance(definition, Root):
                tower.adjoin(name, *definition)
            elif isinstance(definition, Radical) and definition.order < 0:
                tower.values[name] = fields.inverse(self.value(definition.base), tower.field)
            elif (value := self._from_family(definition)) is not None:
                tower.values[name] = value
            else:
                if isinstance(definition, Turn):
                    tower.adjoin(name, *_turn(definition))
                else:
                    tower.adjoin_root(name, self.value(definition.base), definition.order)
                self._families.append((definition, name))

    def _from_family(self, new: Turn | Radical) -> fmpq_poly | None:
        """The number as a power of an earlier one, or a cosine by Chebyshev's polynomial."""
        for old, name in self._families:
            value, (power, rest) = self.tower.values[name], divmod(old.order, new.order)
            if isinstance(old, Radical) and isinstance(new, Radical):
                if not rest and old.base == new.base:
                    return self._power(value, power)
            elif isinstance(old, Turn) and isinstance(new, Turn):
                if rest or old.is_cosine != new.is_cosine:
                    continue
                power = power * new.step * pow(old.step, -1, old.order) % old.order
                if not new.is_cosine:
                    return self._power(value, power)
                chebyshev = fmpq_poly(fmpz_poly.chebyshev_t(power))
                return fields.substituted(chebyshev, value, self.tower.field)
        return None

    def _power(self, value: fmpq_poly, exponent: int) -> fmpq_poly:
        total, base = ONE, fields.inverse(value, self.tower.field) if exponent < 0 else value
        for bit in f"{abs(exponent):b}":
            total = self.tower.times(total * total, base if bit == "1" else ONE)
            bits = max(total.numer().height_bits(), total.denom().bit_length())
            if bits > input_limits.NUMBER_BITS:
                raise past_limit("a computed number is", input_limits.NUMBER_BITS, "bits")
        return total

    def factor(self, monomial: Monomial, is_imaginary: bool = False) -> fmpq_poly:
        """The irrational part of a monomial, perhaps times i."""
        if (key := (monomial[2], monomial[3], is_imaginary)) not in self._factors:
            values = self.tower.values
            total = values["i"] if is_imaginary else ONE
            if monomial.radicand > 1:
                total = self.tower.times(total, values[_root_text(monomial.radicand)])
            for name, exponent in monomial.irrationals:
                if isinstance(turn := self._definitions[name], Turn) and not turn.is_cosine:
                    exponent %= turn.order
                total = self.tower.times(total, self._power(values[name], exponent))
            self._factors[key] = total
        return self._factors[key]

    def term(self, monomial: Monomial, coefficient: Scalar) -> fmpq_poly:
        real, imag, denominator = coefficient
        total = self.factor(monomial) * real
        if imag:
            total += self.factor(monomial, True) * imag
        return total if denominator == 1 else total / denominator

    def value(self, constant: Polynomial) -> fmpq_poly:
        return sum((self.term(*item) for item in constant.items()), fmpq_poly())


def _root_text(radicand: int) -> str:
    return factor_text(Monomial(radicand=radicand))


def _turn(turn: Turn) -> tuple[NumberField, int]:
    if turn.order > SUM_DEGREE**2 or fmpz(turn.order).euler_phi() > SUM_DEGREE:
        raise DegreeError
    angle = fmpq(2 * turn.step, turn.order)
    if turn.is_cosine:
        doubled = fmpz_poly.cos_minpoly(turn.order)(fmpz_poly([0, 2]))
        return fields.isolated(doubled, lambda bits: acb(angle).cos_pi())
    return fields.isolated(fmpz_poly.cyclotomic(turn.order), lambda bits: acb(angle).exp_pi_i())
