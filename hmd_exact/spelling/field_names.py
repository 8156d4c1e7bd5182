"""A number field in words."""

from __future__ import annotations

from typing import Any

from ..exact.field import GAUSSIAN, NumberField
from .exact_entries import combination_text, power_text, scalar_text


def generator_text(field: NumberField) -> str:
    """γ, as the readers take it."""
    return scalar_text((field.number((0, 1)), 0, 1))


def polynomial_text(field: NumberField) -> str:
    powers = [power_text("x", k) for k in range(field.degree, -1, -1)]
    return combination_text(field.coefficients[::-1], 1, powers)


def field_text(field: NumberField) -> str:
    """By the radicals if the field holds them all, and else by its γ."""
    radicals = field.radicals
    is_whole = radicals is not None and len(radicals.products) == field.degree
    names = [x.text for x in radicals.atoms] if radicals and is_whole else [generator_text(field)]
    return f"ℚ({', '.join(names)}) of degree {field.degree}"


def field_json(field: NumberField) -> dict[str, Any] | None:
    if field is GAUSSIAN:
        return None
    texts = {"generator": generator_text(field), "polynomial": polynomial_text(field)}
    return texts | {"degree": field.degree}
