"""ncrk modulo a prime, against all subspaces of small spaces and against planted zero blocks."""

import json
import random
from functools import cache
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest
from flint import nmod_mat
from sympy import GF
from sympy.polys.matrices import DomainMatrix

import hmd_exact
from hmd_exact import InputError, ncrk, parse
from hmd_exact.cli.main import main
from hmd_exact.formats.writing import canonical_json

LARGE = [65537, 2**31 - 1, 2**31 + 11, 2**61 - 1, 2**63 - 25]


def rank(matrix, prime):
    return nmod_mat(np.asarray(matrix).tolist(), prime).rank()


@cache
def subspaces(dim, prime):
    """The echelon basis of every nonzero subspace."""
    found = []
    for pivots in (x for k in range(1, dim + 1) for x in combinations(range(dim), k)):
        free = [(i, j) for i, p in enumerate(pivots) for j in range(p, dim) if j not in pivots]
        for values in product(range(prime), repeat=len(free)):
            found.append(basis := np.eye(dim, dtype=int)[list(pivots)])
            for place, value in zip(free, values, strict=True):
                basis[place] = value
    return found


def shrinking(matrices, rows, prime):
    return len(rows) - rank(np.hstack([a @ np.array(rows, object).T for a in matrices]), prime)


def drawn(shape, rng, prime):
    return np.array([rng.randrange(prime) for _ in range(np.prod(shape))], object).reshape(shape)


def hidden(matrices, rng, prime):
    def basis(dim):
        while rank(matrix := drawn((dim, dim), rng, prime), prime) < dim:
            pass
        return matrix

    left, right = map(basis, matrices.shape[1:])
    return np.array([left @ matrix @ right % prime for matrix in matrices])


@pytest.mark.parametrize("prime", [2, 3])
@pytest.mark.parametrize("seed", range(40))
def test_small_tuples_against_every_subspace(prime, seed):
    rng = random.Random(seed)
    shape = rng.randint(1, 3), rng.randint(2, 4), rng.randint(2, 4)
    matrices = (drawn(shape, rng, 7) - 3) * (drawn(shape, rng, 3) > 0)
    cols, result = shape[2], ncrk(matrices.tolist(), modulus=prime, seed=seed)
    most = max(0, *(shrinking(matrices, rows, prime) for rows in subspaces(cols, prime)))
    assert result.exact == cols - most
    if result.exact < min(shape[1:]):
        rows = result.shrunk_subspace.tolist()
        assert rank(rows, prime) == len(rows) and shrinking(matrices, rows, prime) == most


@pytest.mark.parametrize("prime", [2, 3, 5, *LARGE])
def test_a_hidden_zero_block(prime):
    rng = random.Random(prime)
    matrices = drawn((6, 24, 24), rng, prime)
    matrices[:, :13, :13] = 0
    assert ncrk(hidden(matrices, rng, prime).tolist(), modulus=prime).exact == 22


@pytest.mark.parametrize("prime", [2, 3])
def test_a_rank_that_needs_a_larger_field_and_a_larger_size(prime):
    # The determinant of diag(ℓ(x)), over all linear forms ℓ, vanishes at every point. Beside it
    # stand the skew 3×3 matrix, which is singular, and a matrix of rank 2.
    forms = [form for form in product(range(prime), repeat=3) if any(form)]
    matrices = np.zeros((3, len(forms) + 6, len(forms) + 6), object)
    for k, (i, j) in enumerate([(0, 1), (0, 2), (1, 2)]):
        matrices[k, i, j], matrices[k, j, i] = 1, -1
        matrices[k, 3, 3 + k] = matrices[k, 3 + k, 3] = 1
        matrices[k, 6:, 6:] = np.diag([form[k] for form in forms])
    given = hidden(matrices, random.Random(0), prime).tolist()
    assert ncrk(given, modulus=prime).exact == len(forms) + 5


@pytest.mark.parametrize(
    ("text", "ranks"),
    [
        ("[[6*x]]", (0, 0, 1)),
        ("[[x, y], [x, -y]]", (1, 2, 2)),
        ("[[x/7, y], [x, -2*y]]", (2, 1, 2)),
        ("[[(x + 1)^2 - x^2 - 1]]", (0, 1, 1)),
        ("[[(x + 1)^3 - x^3 - 1]]", (1, 0, 1)),
        ("[[x^-1, 1], [1, 3*x]]", (1, 2, 2)),
        ("[[x - (x^-1 + (y^-1 - x)^-1)^-1 + x*y*x]]", (0, 1, 1)),
    ],
)
def test_the_rank_depends_on_the_prime(text, ranks):
    results = [ncrk(text, modulus=prime) for prime in (2, 3, 5)]
    assert tuple(result.exact for result in results) == ranks
    assert "the field with 2 elements" in " ".join(results[0].explain().split())
    assert hmd_exact.verify(results[0], input=text).certificate["format"]["version"] == 3


@pytest.mark.parametrize(
    "source",
    [
        Path(__file__).parents[2] / "formats" / "cases" / "finite-field.txt",
        "K = GF(2)\nmatrix(K, [[1, 1], [1, -1]])",
        "R = ZZ/2[x,y]\nmatrix{{x, y}, {x, -y}}",
        "R.<x,y> = GF(2)[]\nmatrix(R, [[x, y], [x, -y]])",
        "R<x,y> := PolynomialRing(FiniteField(2), 2);\nMatrix(R, [[x, y], [x, -y]])",
        "ring r = 2,(x,y),dp;\nmatrix m[2][2] = x,y,x,-y;",
        "Over GF(2):\n1 1\n1 -1",
        "Over F2:\n1 1\n1 -1",
        '{"shape": [2, 2], "modulus": 2, "entries": [[0, 0, 1], [1, 1, 2]]}',
        nmod_mat([[1, 1], [1, 1]], 2),
        [nmod_mat([[1, 1], [1, 1]], 2), nmod_mat([[0, 1], [0, 1]], 2)],
        [parse("matrix(GF(2), [[1, 1], [1, -1]])"), [[0, 0], [0, 0]]],
        DomainMatrix.from_list([[1, 1], [1, -1]], GF(2)),
    ],
    ids=range(13),
)
def test_a_declared_field_implies_the_modulus(source):
    result = ncrk(source)
    assert (result.exact, result.certificate["problem"]["parameters"]) == (1, {"modulus": 2})
    with pytest.raises(InputError, match=r"declares GF\(2\)"):
        ncrk(source, modulus=3)
    with pytest.raises(InputError, match=r"finite field GF\(2\)"):
        hmd_exact.stable_rank(source)


@pytest.mark.parametrize("entry", ["2*x", "2*x*y"])
def test_converting_keeps_the_field(entry):
    assert ncrk(canonical_json(parse(f"matrix(GF(2), [[{entry}]])"))).exact == 0


def test_a_certificate_over_the_rationals_is_not_about_an_input_modulo_two():
    with pytest.raises(hmd_exact.CertificateError, match="declared finite field"):
        hmd_exact.verify(ncrk("[[1, 1], [1, -1]]"), input="matrix(GF(2), [[1, 1], [1, -1]])")


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("[[x]]", {"modulus": 4}, "4 is not prime"),
        ("[[x]]", {"modulus": 1}, "at least 2"),
        ("[[x]]", {"modulus": 2.0}, "whole number"),
        ("[[x]]", {"modulus": 2**89 - 1}, "limit"),
        ("[[x]]", {"modulus": 2, "method": "descent"}, "over ℂ only"),
        ("[[x]]", {"modulus": 2, "engine": "mpmath"}, "over ℂ only"),
        ("[[x/2]]", {"modulus": 2}, "denominator"),
        ("[[x*y/6]]", {"modulus": 3}, "denominator"),
        ("[[x, i*y]]", {"modulus": 5}, "residue"),
        ("[[x, sqrt(2)*y]]", {"modulus": 7}, "residue"),
        ("[[sqrt(2)*x]]", {"modulus": 2}, "residue"),
        ("[[(2*x)^-1]]", {"modulus": 2}, "identically zero"),
        ("K = GF(2)\nmatrix(QQ, [[2]])", {}, "not the only ring"),
        ("[matrix(GF(2), [[1]]), matrix(GF(3), [[1]])]", {}, "not the only ring"),
    ],
)
def test_refusals(text, options, cause):
    with pytest.raises(InputError, match=cause):
        ncrk(text, **options)


def test_the_command_line_and_a_batch(capsys, tmp_path):
    assert main(["ncrk", "-e", "[[1, 1], [1, -1]]", "--modulus", "2", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["exact"], printed["parameters"]) == ("1", {"modulus": 2})
    lines = [{"quantity": "ncrk", "input": "[[1, 1], [1, -1]]", "modulus": p} for p in (2, 3)]
    (tmp_path / "problems.jsonl").write_text("\n".join(map(json.dumps, lines)))
    rows = hmd_exact.batch(tmp_path / "problems.jsonl", output=tmp_path / "out")
    assert sorted(row["exact"] for row in rows) == ["1", "2"]
