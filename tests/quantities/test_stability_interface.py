"""What `stability` hands over besides the verdict, checked in arithmetic of the tests' own."""

import json
import pickle
from functools import reduce

import numpy as np
import pytest
import sympy
from classical import FORMS
from disguise import disguise, sheared

import hmd_exact
from hmd_exact import InputError, parse, stability
from hmd_exact.certificate.document import Node
from hmd_exact.cli.main import main

NODAL = "y^2*z - x^3 - x^2*z"
TAIL = "|000> + |111> + |222> + |012>"


def exact(tensor):
    entries = np.zeros(tensor.size, object)
    for at, real, imag in tensor.nonzero():
        entries[at] = (real + sympy.I * imag) / sympy.Integer(tensor.denominator)
    return entries.reshape(tensor.shape)


expanded = np.frompyfunc(sympy.expand, 1, 1)


def on(matrix, array, axis):
    return expanded(np.moveaxis(np.tensordot(exact(matrix), array, (1, axis)), 0, axis))


def acted(matrices, array):
    return reduce(lambda x, axis: on(matrices[axis], x, axis), range(array.ndim), array)


def run(capsys, *arguments):
    status = main(["stability", *arguments])
    return status, capsys.readouterr().out


@pytest.mark.parametrize("gaussian", [False, True])
def test_the_stabiliser_the_degeneration_and_the_scaling_do_what_is_said(gaussian):
    result = stability(given := sheared(parse(TAIL), gaussian=gaussian))
    array, step = exact(given), result.degeneration
    for element in result.stabiliser:
        assert not sum(on(x, array, axis) for axis, x in enumerate(element)).any()
        assert [exact(x).trace() for x in element] == [0, 0, 0]
    flat = [np.concatenate([exact(x).ravel() for x in element]) for element in result.stabiliser]
    # Of the torus of dimension 4 that fixes the diagonal, the fourth entry takes one dimension.
    assert sympy.Matrix(flat).rank(simplify=True) == result.stabiliser_dimension == 3

    moved, levels = acted(step.bases, array), sum(np.ix_(*step.exponents))
    assert [sympy.Matrix(exact(h)).det() for h in step.bases] == [1, 1, 1]
    assert list(map(sum, step.exponents)) == [0, 0, 0] and not moved[levels < 0].any()
    assert (np.where(levels == 0, moved, 0) == exact(result.limit)).all()

    for g in result.scaling:
        assert abs(complex(sympy.Matrix(exact(g)).det().expand() - 1)) < 1e-20
    square = sum(expanded(abs(acted(result.scaling, array)) ** 2).ravel())
    assert abs(square - 3) < 3e-15


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (NODAL, ["--symmetric"]),
        (NODAL, []),
        ("(a + 2*b)^3*((3*a + 1i*b)^3 + (a + 2*b)^3)", ["--symmetric"]),
        ("(x + sqrt(2)*y)^2*(x^2 + y^2/3)", ["--symmetric"]),
        ("(x + y)^2*(x^2 + 10^5000*y^2)", ["--symmetric"]),
        (TAIL, []),
        ("[[1, y], [0, 1]]", ["--tuple"]),
        ("[[x, y], [0, x]]", ["--tuple"]),
        ("|000> + |011> + |101>", ["--tuple"]),
        ("[[s + 2*t + 1, 2*t], [-2*t, s - 2*t + 1]]", ["--tuple"]),
        ("[[[1, 0], [0, 1]], [[3, 1/2], [-2, 1]]]", ["--tuple"]),
    ],
)
def test_the_limit_reads_back_as_a_closed_orbit_of_the_same_least_norm(text, options, capsys):
    first = json.loads(run(capsys, "-e", text, "--json", *options)[1])
    second = json.loads(run(capsys, f"--expression={first['limit']}", "--json", *options)[1])
    assert (first["verdict"], second["verdict"]) == ("semistable", "polystable")
    assert second["stabiliser_dimension"] == first["limit_stabiliser_dimension"]
    assert all(first["input"][key] == second["input"][key] for key in ("shape", "variables"))
    ends = [[Node(x[end]).rational() for x in (first, second)] for end in ("lower", "upper")]
    assert max(ends[0]) <= min(ends[1])


def test_a_nodal_cubic_shows_its_triangle(capsys):
    status, text = run(capsys, "--symmetric", "-e", NODAL)
    assert status == 0 and "limit: -x^2*z + y^2*z = -z*(x - y)*(x + y)\n" in text


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        ("[[x, y], [z, x]]", "has no proper block-triangular form\n"),
        ("[[x, y]]", "with diagonal blocks of its own proportions"),
        ("[[x, 0], [0, y]]", "is a direct sum of several stable blocks"),
        ("[[x, y, z], [z, x, w], [0, 0, x]]", "with the diagonal blocks 2×2, 1×1,"),
        ("[[x, y, z], [y, 0, 0], [z, 0, 0]]", "Harder–Narasimhan blocks: 1×2, 2×1"),
    ],
)
def test_a_matrix_tuple_is_described_by_its_blocks(matrix, words, capsys):
    assert words in run(capsys, "--tuple", "-e", matrix)[1]


@pytest.mark.parametrize("text", ["(|000> + |111>)/sqrt(2)", "sqrt(1/2)*(x^4 + y^4)"])
def test_an_algebraic_factor_is_honoured(text):
    result = stability(text, symmetric="x" in text)
    assert result.lower <= 1 <= result.upper < 1.001 and not result.caveats
    assert hmd_exact.verify(result, input=text).verdict == result.verdict
    with pytest.raises(hmd_exact.CertificateError, match="another input"):
        hmd_exact.verify(result, input=text.replace("2)", "3)"))


def test_any_other_lost_factor_gets_a_caveat():
    result = stability("pi*(|000> + |111>)")
    assert result.exact == 2 and "divided by pi" in result.caveats[0]
    assert "divided by pi" in hmd_exact.verify(result, input="pi*(|000> + |111>)").caveats[0]
    rounded = stability([[0.70710678, 0], [0, -0.70710678]], rationalize="1e-7")
    assert any("without the factors dropped" in caveat for caveat in rounded.caveats)


def test_every_step_budget_gives_only_what_is_true():
    given, seen = disguise(parse(FORMS["A6 quartic"][0]), symmetric=True), set()
    whole = stability(given, symmetric=True)
    for steps in range(whole.certificate["run"]["steps"]):
        result = stability(given, symmetric=True, max_steps=steps)
        assert result.lower <= whole.upper and whole.lower <= result.upper
        assert result.stopped == "steps" or result.verdict == "semistable"
        seen.add((result.semistable, result.verdict, result.limit is not None))
        assert result.explain()
    assert seen >= {(None, None, False), (True, None, False), (True, "semistable", False)}
    assert {verdict for _, verdict, _ in seen} == {None, "semistable"}


def test_a_search_without_a_witness_says_that_the_input_is_not_unstable(capsys, monkeypatch):
    monkeypatch.setattr("hmd_exact.search.orbits.subgroups._weights", lambda *_: None)
    status, text = run(capsys, "--symmetric", "-e", "x^2*(x^2 + y^2)")
    assert status == 3 and "not unstable, with" in text and "found no witness" in text


@pytest.mark.parametrize(
    ("given", "options", "cause"),
    [
        ("|0,0> + |22,22>", {}, r"the dimension of the group, Σ\(n² − 1\), exceeds the limit"),
        (f"|{'0' * 17}> + |{'1' * 17}>", {}, "times the number of entries exceeds the limit"),
        (TAIL, {"checkpoint": "unwritten.json"}, "does not take a checkpoint"),
        (TAIL, {"engine": "mpmath"}, "does not take a choice of engine"),
    ],
)
def test_refusals(given, options, cause):
    with pytest.raises(InputError, match=cause):
        stability(given, **options)


def test_a_result_can_be_pickled():
    result = stability(NODAL, symmetric=True)
    assert pickle.loads(pickle.dumps(result)) == result


def test_an_unused_index_leaves_the_verdict_of_the_concise_tensor(capsys):
    assert main(["stability", "-e", "|000> + |111>", "--shape", "3,2,2"]) == 0
    printed = capsys.readouterr().out
    assert "verdict: unstable" in printed
    assert "in the concise format 2×2×2 it is polystable" in printed
