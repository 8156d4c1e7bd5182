"""Polynomials read from text have their published values."""

from fractions import Fraction

import pytest
from reference import FORMS

import hmd_exact


@pytest.mark.parametrize("row", FORMS, ids=lambda row: row["form"])
def test_forms(row):
    tensor = hmd_exact.parse(row["form"], variables=row["variables"])
    assert hmd_exact.min_norm(tensor, symmetric=True).exact == Fraction(row["min_norm_squared"])
    low, high = map(Fraction, row["symmetric_functional_between"])
    result = hmd_exact.quantum_functional(tensor, symmetric=True)
    assert low <= result.lower <= result.upper <= high


def test_an_unused_variable_decides_semistability():
    assert hmd_exact.min_norm("x^3 + y^3", symmetric=True).semistable
    padded = hmd_exact.parse("x^3 + y^3", variables=3)
    assert not hmd_exact.min_norm(padded, symmetric=True).semistable
