"""From formal entries to numbers: a common factor is dropped, and a small field found."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from math import gcd
from typing import Any, TypeVar

from flint import fmpq_poly

from ....exact.field import coefficients_of
from ....symbolic import fields
from ....symbolic.tower import Tower
from ...common import scalars
from ...common.context import Context
from ...common.scalars import Scalar
from ...common.tensors import common_denominator
from ...errors import ReadError, naming_limits
from ..printer import multiple_text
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
        context.drop_factor(constant_text(found[1]))
        return found[0]
    return _in_a_field(layers, context)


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
    terms = [
        {parts[m][0]: max(layer.values(), key=lambda x: bool(x[1]))} for m, layer in layers.items()
    ]
    evaluation, totals = (
        Evaluation(context.algebraic, terms),
        defaultdict[Key, fmpq_poly](fmpq_poly),
    )
    for monomial, layer in layers.items():
        for key, value in layer.items():
            totals[key] += evaluation.term(parts[monomial][0], value)
    if not (entries := {key: x for key, x in totals.items() if x}):
        return {}
    tower, simplest = evaluation.tower, parts[min(layers)][0]
    dropped, numbers = [factor_text(parts[min(layers)][1])], list(entries.values())
    with naming_limits("the input"):
        divisors = [evaluation.factor(simplest), numbers[0]]
        if (choice := _best_divisor(tower, numbers, divisors)) is not None:
            unit = fields.inverse(divisors[choice], tower.field)
            text = f"({tower.text(numbers[0])})" if choice else factor_text(simplest)
            dropped, numbers = [*dropped, text], [tower.times(x, unit) for x in numbers]
        found = dict(zip(entries, tower.settled(numbers), strict=True))
    if any(dropped):
        found, content = _primitive(found)
        context.drop_factor(multiple_text(content, "*".join(filter(None, dropped))))
    return found


def _split(monomial: Monomial, shared: set[tuple[str, int]], context: Context) -> list[Monomial]:
    """The part to evaluate, and the part that must be common to all terms."""
    own = [x for x in monomial.irrationals if x[0] in context.algebraic and x not in shared]
    others = tuple(x for x in monomial.irrationals if x not in own)
    return [monomial._replace(irrationals=tuple(own)), Monomial(irrationals=others)]


def _best_divisor(tower: Tower, numbers: list[fmpq_poly], divisors: list[fmpq_poly]) -> int | None:
    """The first divisor that leaves the smallest field, if any makes it smaller."""
    span = tower.span(numbers)
    units = (fields.inverse(x, tower.field) for x in divisors)
    degrees = [tower.generator(span)[1]]
    degrees += [tower.generator([tower.times(x, unit) for x in span])[1] for unit in units]
    return best - 1 if (best := degrees.index(min(degrees))) else None


def exact_constants(constants: Sequence[Polynomial], context: Context) -> list[Scalar]:
    """The constants in one field and in lowest terms, with no factor dropped."""
    if all(constant.keys() <= {RATIONAL} for constant in constants):
        return [constant.get(RATIONAL, scalars.ZERO) for constant in constants]
    evaluation = Evaluation(context.algebraic, constants)
    with naming_limits("the input"):
        found = evaluation.tower.settled(list(map(evaluation.value, constants)))
    return [scalars.reduced(*value) for value in found]
