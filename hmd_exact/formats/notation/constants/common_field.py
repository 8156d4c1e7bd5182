"""From formal entries to numbers: a common factor is dropped, and a small field found."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from math import gcd
from typing import Any, TypeVar

from flint import fmpq_poly

from ....exact.field import coefficients_of
from ....symbolic import fields
from ...common import scalars
from ...common.assembly import common_denominator
from ...common.context import Context
from ...common.scalars import ONE, Scalar
from ...read_errors import ReadError, naming_limits
from .elementary import is_algebraic
from .evaluation import Evaluation
from .monomials import RATIONAL, Monomial, Polynomial, constant_text, factor_text, is_surely_nonzero

Key = TypeVar("Key", bound=Hashable)
Layers = dict[Monomial, dict[Key, Scalar]]
"""For each irrational factor, its nonzero coefficient in the entries."""


class IrrationalError(ReadError):
    """A factor that is neither algebraic nor common to all entries. The entry `key` holds it."""

    def __init__(self, factor: Monomial, key: Any) -> None:
        super().__init__(
            f"{factor_text(factor)} is irrational and not a factor common to all entries; other "
            "than that, entries must be algebraic numbers, such as radicals and roots of unity"
        )
        self.key = key


def exact_entries(
    items: Iterable[tuple[Key, Monomial, Scalar]], context: Context
) -> dict[Key, Scalar]:
    """The entries, given as sums of (key, irrational factor, nonzero coefficient), up to scale."""
    by_part: dict[tuple[object, ...], dict[Key, Scalar]] = {}
    for key, monomial, value in items:
        by_part.setdefault(monomial[2:], {})[key] = value
    layers = {Monomial._make(((), (), *part)): layer for part, layer in by_part.items()}
    if layers.keys() <= {RATIONAL}:
        return layers.get(RATIONAL, {})
    if is_surely_nonzero(layers) and (found := _gaussian_multiple(layers)):
        _drop(found[1], context)
        return found[0]
    return _in_a_field(layers, context)


def _drop(factor: Polynomial, context: Context) -> None:
    value = None
    if is_algebraic(factor, context):
        with suppress(ReadError):
            (value,) = exact_constants([factor], context)
    context.dropped = constant_text(factor), value


def _gaussian_multiple(layers: Layers[Key]) -> tuple[dict[Key, Scalar], Polynomial] | None:
    """Coprime Gaussian integers and the factor that takes them to the entries, if there are any."""
    kept = layers[min(layers)]
    if any(layer.keys() != kept.keys() for layer in layers.values()):
        return None
    first, ratios = next(iter(kept)), {}
    for factor, layer in layers.items():
        ratio = ratios[factor] = scalars.multiply(layer[first], scalars.inverse(kept[first]))
        if any(
            scalars.multiply(ratio, x) != scalars.reduced(*layer[key]) for key, x in kept.items()
        ):
            return None
    entries, content = _primitive(kept)
    return entries, {m: scalars.multiply(x, content) for m, x in ratios.items()}


def _primitive(entries: dict[Key, Scalar]) -> tuple[dict[Key, Scalar], Scalar]:
    """Numbers whose coefficients are coprime integers, and the positive factor taken out."""
    values = [scalars.reduced(*value) for value in entries.values()]
    top = gcd(*(x for real, imag, _ in values for x in coefficients_of(real, imag)))
    bottom = common_denominator({value[2] for value in values}, len(values))
    scaled = (scalars.multiply(value, (bottom, 0, top)) for value in values)
    return dict(zip(entries, scaled, strict=True)), (top, 0, bottom)


def _in_a_field(layers: Layers[Key], context: Context) -> dict[Key, Scalar]:
    # What all terms share need not be algebraic, nor count towards the degree.
    shared = set.intersection(*(set(m.irrationals) for m in layers))
    parts = {m: _split(m, shared, context) for m in layers}
    if len({other for _, other in parts.values()}) > 1:
        strange = max(layers, key=lambda m: len(parts[m][1].irrationals))
        raise IrrationalError(strange._replace(radicand=1), next(iter(layers[strange])))
    # The tower needs i if any coefficient has it.
    terms = [{parts[m][0]: max(x.values(), key=lambda z: bool(z[1]))} for m, x in layers.items()]
    evaluation = Evaluation(context.algebraic, terms)
    totals, tower = defaultdict[Key, fmpq_poly](fmpq_poly), evaluation.tower
    for monomial, layer in layers.items():
        for key, value in layer.items():
            totals[key] += evaluation.term(parts[monomial][0], value)
    if not (entries := {key: x for key, x in totals.items() if x}):
        return {}
    numbers, first, simplest = list(entries.values()), next(iter(entries)), min(layers)
    # Each choice of the common factor, and the part of it that the numbers still have.
    choices = [
        ({parts[simplest][1]: ONE}, fields.ONE),
        ({simplest: ONE}, evaluation.factor(parts[simplest][0])),
        ({m: layer[first] for m, layer in layers.items() if first in layer}, numbers[0]),
    ]
    with naming_limits("the input"):
        span, units = tower.span(numbers), [fields.inverse(x, tower.field) for _, x in choices]
        degrees = [tower.generator([tower.times(x, unit) for x in span])[1] for unit in units]
        if best := degrees.index(min(degrees)):
            numbers = [tower.times(x, units[best]) for x in numbers]
        found = dict(zip(entries, tower.settled(numbers), strict=True))
    if (factor := choices[best][0]).keys() != {RATIONAL}:
        found, content = _primitive(found)
        _drop({m: scalars.multiply(x, content) for m, x in factor.items()}, context)
    return found


def _split(monomial: Monomial, shared: set[tuple[str, int]], context: Context) -> list[Monomial]:
    """The part to evaluate, and the part that must be common to all terms."""
    own = [x for x in monomial.irrationals if x[0] in context.algebraic and x not in shared]
    others = tuple(x for x in monomial.irrationals if x not in own)
    return [monomial._replace(irrationals=tuple(own)), Monomial(irrationals=others)]


def exact_constants(constants: Sequence[Polynomial], context: Context) -> list[Scalar]:
    """The constants in one field and in lowest terms, with no factor dropped."""
    if all(constant.keys() <= {RATIONAL} for constant in constants):
        return [constant.get(RATIONAL, scalars.ZERO) for constant in constants]
    evaluation = Evaluation(context.algebraic, constants)
    with naming_limits("the input"):
        found = evaluation.tower.settled(list(map(evaluation.value, constants)))
    return [scalars.reduced(*value) for value in found]
