"""A result as a number, its spectra, and weights and targets as programs pass them."""

import json
from fractions import Fraction
from math import prod
from pathlib import Path

import numpy as np
import pytest

import hmd_exact
from hmd_exact import InputError, quantum_functional, scale, stable_rank, tensors
from hmd_exact.batching.entries import problems_of
from hmd_exact.cli.main import main

W = tensors.w().act([[2, "1+i"], [3, 5]], [[1, 4], ["1e-12", 0]], [["i", 1], [7, 2]])
THIRD = Fraction(1, 3)


def test_float_and_int():
    assert float(quantum_functional(W)) == pytest.approx(3 / 4 ** (1 / 3), rel=1e-15)
    assert float(quantum_functional(W, digits=1)) == pytest.approx(1.89, rel=0.1)
    assert (float(stable_rank(W)), int(hmd_exact.ncrk("[[x, y], [y, 0]]"))) == (1.5, 2)
    early = quantum_functional(W, max_steps=1)
    for wide in early, hmd_exact.verify(early):
        with pytest.raises(ValueError, match="too wide"):
            float(wide)
    for other in stable_rank(W), early:
        with pytest.raises(ValueError, match="not proved to be an integer"):
            int(other)


@pytest.mark.parametrize("steps", [0, 2, None])
@pytest.mark.parametrize("quantity", [quantum_functional, stable_rank])
@pytest.mark.parametrize("tensor", [W, tensors.w(), W.act(None, [[1, "sqrt(2)"], [0, 1]], None)])
def test_the_spectra_are_as_near_the_polytope_as_they_claim(tensor, quantity, steps):
    result = hmd_exact.verify(quantity(tensor, max_steps=steps))
    tops = [row[0] for row in result.spectra]
    # The polytope of W is where the largest eigenvalues add up to at least 2.
    assert sum(tops) + 3 * result.spectra_error >= 2
    if steps is None:
        assert tops == pytest.approx([2 / 3] * 3, abs=1e-3) and result.spectra_error < 1e-3


def test_spectra_of_other_actions_and_shapes(capsys):
    form = quantum_functional("(x + 2*y)^2*(x - y)", symmetric=True)
    assert form.theta is None and form.spectra[0] == pytest.approx((2, 1), abs=1e-6)
    padded = quantum_functional("|000> + 5|111>", shape=(2, 3, 2))
    assert padded.spectra[1] == pytest.approx((0.5, 0.5, 0), abs=1e-6)
    large = quantum_functional(tensors.truncated_polynomials(20))
    entropy = prod(float(x) ** -float(x) for row in large.spectra for x in row) ** (1 / 3)
    assert entropy == pytest.approx(float(large), rel=1e-12)
    assert main(["stable-rank", "-e", "|001> + |010> + |100>", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert abs(Fraction(found["spectra"][2][1]) - THIRD) <= Fraction(found["spectra_error"])


@pytest.mark.parametrize(
    ("theta", "exact"),
    [
        (np.ones(3) / 3, (THIRD,) * 3),
        (np.ones(3, np.float32) / 3, (THIRD,) * 3),
        (",".join([str(1 / 3)] * 3), (THIRD,) * 3),
        ([0.5000000001, 0.5000000001, -1e-17], (0.5, 0.5, 0)),
    ],
)
def test_weights_that_sum_to_one_up_to_rounding(theta, exact):
    result = quantum_functional(W, theta)
    assert result.theta == exact and f"at θ = ({Fraction(exact[0])}, " in result._repr_html_()
    assert result == quantum_functional(W, exact)


@pytest.mark.parametrize("theta", [[0.333] * 3, [THIRD, THIRD, THIRD + Fraction(1, 10**20)]])
def test_other_weights_are_refused(theta):
    with pytest.raises(InputError, match="must sum to 1"):
        quantum_functional(W, theta)


@pytest.mark.parametrize(
    "text",
    [
        '[["2/3", "1/3"], [0.1, 0.9], null]',
        '[\n  ["2/3", "1/3"],\n  ["1/10", "9/10"],\n  "*"\n]\n',
        '["2/3,1/3", "0.9,0.1", "*"]',
        "2/3,1/3; 0.9,0.1; *",
    ],
)
def test_a_target_as_json_or_in_a_file(text, tmp_path):
    (path := tmp_path / "target1.json").write_text(text)
    expected = ((2 * THIRD, THIRD), (Fraction(9, 10), Fraction(1, 10)), None)
    for given in text, path, str(path):
        assert scale(W, "1e-3", target=given).target == expected
    entry = {"quantity": "scale", "input": "|000>", "target": text}
    assert not next(problems_of(entry, "line 1", {}, Path())).fault
    assert "reads no file" in next(problems_of(entry | {"target": path}, "", {}, Path())).fault


def test_a_file_with_a_spectrum_on_each_line(tmp_path, capsys):
    (path := tmp_path / "t.csv").write_text(
        "\ufeff# wanted\r\n0.6,0.4,\r\n\r\n.6 .4\r\n3/5,2/5\r\n"
    )
    command = ["scale", "-e", "|001> + |010> + |100>", "--target"]
    assert main([*command, str(path)]) == 0 and "scalable: no" in capsys.readouterr().out
    for words, message in [
        ([str(path), "--certificate", str(path)], "it is the input"),
        (["absent1.json"], "no file has this name"),
        (['[["1/2", "1/2"]'], "is not JSON"),
    ]:
        assert main([*command, *words]) == 2 and message in capsys.readouterr().err
