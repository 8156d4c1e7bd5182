"""The functions and constructors of other systems check their arguments."""

import pytest

from hmd_exact import InputError, parse


@pytest.mark.parametrize(
    ("text", "entries"),
    [
        ("[[complex(1, 2), Rational(2, 4), int8(2.0)]]", [["1+2i", "1/2", 2]]),
        ("[[1, sqrt(1009^2 * 18) / sqrt(2), sqrt(1000003^2)]]", [[1, 3027, 1000003]]),
        ("Matrix(2, [1, 2, 3, 4])", [[1, 2], [3, 4]]),
        ("array([[1, 2, 3], [4, 5, 6]]).reshape(-1, 2)", [[1, 2], [3, 4], [5, 6]]),
    ],
)
def test_values(text, entries):
    assert parse(text).tolist() == entries


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[sqrt(1, 2)]]", "takes 1 argument$"),
        ("[[Rational(1, 2, 3)]]", "takes 2 arguments"),
        ("[[sqrt([2])]]", "a list cannot stand here"),
        ("[[int8(2.5)]]", "an integer is expected"),
        ("[[E(0)]]", "positive order"),
        ("Matrix(2, [1, 2, 3, 4, 5, 6])", "rows in Sage and the columns in Magma"),
        ("array([[1, 2], [3]]).reshape(3)", "do not fill an array"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)
