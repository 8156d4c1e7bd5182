"""Algebraic entries: their values by SymPy's digits, their field, and what is refused."""

import json
import random
from unittest import mock

import numpy as np
import pytest
import sympy
from rings import MP, OMEGA, SQRT2, numeric, numerics

import hmd_exact
from hmd_exact import InputError, load, parse
from hmd_exact.formats.objects import array_entries
from hmd_exact.formats.writing import canonical_json
from hmd_exact.symbolic import tower

X = sympy.Symbol("x")
OMEGA_VALUE, PLASTIC = MP.expjpi(MP.mpf(2) / 3), MP.findroot(lambda x: x**3 - x - 1, 1.3)
LOWER_ROOT = MP.findroot(lambda x: x**3 - x - 1, -0.66 - 0.56j)


def entry(source, **options):
    """Beside a 1, no factor can be dropped."""
    tensor = parse(f"[[1, {source}]]" if isinstance(source, str) else [[1, source]], **options)
    return tensor.tolist()[0][1], tensor.field.degree if tensor.field.radicals else 1


@pytest.mark.parametrize(
    ("source", "value", "degree"),
    [
        ("√2", MP.sqrt(2), 2),
        ("sqrt(-3)", MP.sqrt(-3), 2),
        ("1 + i*sqrt(2)", 1 + MP.sqrt(-2), 2),
        ("i + sqrt(2)", 1j + MP.sqrt(2), 4),
        (r"\sqrt{3 + \sqrt{2}}", MP.sqrt(3 + MP.sqrt(2)), 4),
        ("sqrt(1 - sqrt(2))", MP.sqrt(1 - MP.sqrt(2)), 4),
        ("sqrt(10000000019)", MP.sqrt(10000000019), 2),
        *(
            (text, MP.cbrt(2), 3)
            for text in ("2^(1/3)", "cbrt(2)", r"\sqrt[3]{2}", "root(2, 3)", "∛(2)")
        ),
        ("(2/3)^(-5/4)", (MP.mpf(2) / 3) ** MP.mpf(-1.25), 4),
        ("(-8)^(1/3)", 1 + MP.sqrt(-3), 2),
        ("sqrt(2 + 1e-40) + sqrt(2)", MP.sqrt(2 + MP.mpf(10) ** -40) + MP.sqrt(2), 4),
        ("root(x^2 - 10^30*x - 1, 1e30)/1e30", (1 + MP.sqrt(1 + MP.mpf(4) / 10**60)) / 2, 2),
        ("sqrt(i)", MP.expjpi(0.25), 4),
        ("sqrt(E(3) + E(3)^2 - 1)", MP.sqrt(-2), 2),
        *(
            (text, OMEGA_VALUE, 2)
            for text in ("exp(2*pi*i/3)", "E(3)", r"e^{2\pi i/3}", "(-1)^(2/3)")
        ),
        ("exp(-5*pi*I/6)", MP.expjpi(MP.mpf(-5) / 6), 4),
        ("E(7) + E(7)^2 + E(7)^4", (MP.sqrt(-7) - 1) / 2, 2),
        ("cos(2*pi/7) - cos(4*pi/7)", MP.cospi(MP.mpf(2) / 7) - MP.cospi(MP.mpf(4) / 7), 3),
        ("Sin[-Pi/5]", -MP.sin(MP.pi / 5), 4),
        (r"\cos\frac{\pi}{5}", MP.phi / 2, 2),
        ("sqrt(2^53 + 5)", MP.sqrt(2**53 + 5), 2),
        ("tan(pi/8)", MP.sqrt(2) - 1, 2),
        ("1/(1 + cbrt(2))", 1 / (1 + MP.cbrt(2)), 3),
        ("root(x^3 - x - 1, 1.32)", PLASTIC, 3),
        ("RootOf(t^3 - t - 1, -0.66-0.56i)", LOWER_ROOT, 3),
        ("root((3*x^2 - 1)*(x - 1)^2, 0.6)", 1 / MP.sqrt(3), 2),
        ("CRootOf(x**3 - x - 1, 1)", LOWER_ROOT, 3),
        ("E(64)", MP.expjpi(MP.mpf(1) / 32), 32),
        ("2^(1/32) + 2^(1/16)", MP.root(2, 32) + MP.root(2, 16), 32),
        (sympy.CRootOf(X**3 - X - 1, 1), LOWER_ROOT, 3),
        (sympy.CRootOf(X**3 - 4 * X - 8, 0), 2 * PLASTIC, 3),
        (sympy.AlgebraicNumber(sympy.sqrt(2), [3, 1]), 3 * MP.sqrt(2) + 1, 2),
        (sympy.GoldenRatio, MP.phi, 2),
        (sympy.exp(2 * sympy.pi * sympy.I / 3), OMEGA_VALUE, 2),
        (sympy.cos(sympy.pi / 7), MP.cos(MP.pi / 7), 3),
        (sympy.tan(sympy.pi / 7), MP.tan(MP.pi / 7), 6),
    ],
    ids=lambda x: str(x)[:24],
)
def test_values_and_degrees(source, value, degree):
    text, found = entry(source)
    assert abs(numeric(text) - value) < 1e-70
    assert found == degree
    assert parse([[1, text]]) == parse([[1, source]])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("sqrt(6) - sqrt(2)*sqrt(3)", 0),
        ("sqrt(3 + 2*sqrt(2)) - sqrt(2)", 1),
        ("sqrt(5 + 2*sqrt(6)) - sqrt(2) - sqrt(3)", 0),
        ("cbrt(7 + 5*sqrt(2)) - sqrt(2)", 1),
        ("1 + E(3) + E(3)^2", 0),
        ("E(8)*sqrt(2)", "1+i"),
        ("8*cos(pi/7)*cos(2*pi/7)*cos(3*pi/7)", 1),
        ("sin(pi/6) + cos(pi/2) + sin(3*pi/2)", "-1/2"),
        ("8^(2/3)", 4),
        ("root(x^2 - 9/4, -1.4)", "-3/2"),
        ("root(x^2 + 4, -2i)", "-2i"),
    ],
)
def test_relations_are_seen(text, value):
    assert entry(text) == (value, 1)
    assert hmd_exact.ncrk(f"[[1, {text}]]").certificate["format"]["version"] == 1


def random_number(rng, depth):
    """A text and its principal value."""
    if depth == 0:
        n = rng.choice([-3, -1, 2, 3, 4])
        return rng.choice([(f"({n})", MP.mpc(n)), ("E(3)", OMEGA_VALUE), ("cos(pi/5)", MP.phi / 2)])
    (a, x), (b, y), kind = random_number(rng, depth - 1), random_number(rng, 0), rng.randrange(4)
    x = MP.chop(x, 1e-60)
    choices = [(f"sqrt({a})", MP.sqrt(x)), (f"({a} + {b})", x + y), (f"({a}*{b})", x * y)]
    return (f"({b}/{a})", y / x) if kind == 3 and x else choices[kind % 3]


@pytest.mark.parametrize("seed", range(40))
def test_random_nested_radicals(seed):
    text, value = random_number(random.Random(seed), 4)
    assert abs(numeric(entry(text)[0]) - value) < 1e-60


def test_a_number_that_is_rational_modulo_the_first_prime_tried():
    prime = next(tower._primes())
    assert f"1+{prime}*sqrt(2)" in repr(parse(f"[[(1 + {prime}*sqrt(2))*x*y]]").nodes)


def test_equal_entries_make_equal_tensors_whatever_their_generator():
    first = parse("[[1, sqrt(2), sqrt(3)]]")
    assert first == parse("[[1, 2*cos(pi/4), 2*sin(pi/3)]]") != parse("[[1, sqrt(2), -sqrt(3)]]")


@pytest.mark.parametrize(
    ("text", "kept", "factor"),
    [
        ("[[1, E(3)]]/sqrt(6)", [1, "exp(2*pi*i/3)"], "1/6*sqrt(6)"),
        ("[[pi, pi*sqrt(2)]]", [1, "sqrt(2)"], "pi"),
        ("[[1, sqrt(2)]]*2^(1/1000)", [1, "sqrt(2)"], "2^(1/1000)"),
        ("[[1 + cbrt(2), 2 + 2*cbrt(2)]]", [1, 2], "1 + 2^(1/3)"),
        ("[[sqrt(0.6), sqrt(0.4)]]", ["sqrt(6)", 2], "1/10*sqrt(10)"),
    ],
)
def test_a_common_factor_is_dropped_if_the_field_shrinks(text, kept, factor):
    tensor = parse(text)
    assert tensor.tolist() == [kept]
    assert any(f"factor {factor}, common" in note for note in tensor.origin.notes)


def test_parameters_and_approximations():
    assert entry(r"\omega^2", set="omega=exp(2*pi*i/3)")[0] == "-1-exp(2*pi*i/3)"
    assert entry("b", set="a=sqrt(2), b=sqrt(3 + 2*a)")[0] == "1+sqrt(2)"
    assert entry("E(n)", set="n=3")[0] == "exp(2*pi*i/3)"
    # The approximation is no rounded entry, and would be rationalized to a tie.
    assert parse("[[1, 0], [0, root(x^2 - 2, 1.41421356)]]").origin.caveats == ()
    assert abs(numeric(entry("root(1000*x^2 - 2, 0.0447)", rationalize="0.1")[0]) - 0.0447) < 1e-4
    assert "principal root" in parse("[[1, 0], [0, (-2)^(1/3)]]").origin.caveats[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("pi", "column 6: .*pi is irrational"),
        ("exp(1)", "must be algebraic"),
        ("sqrt(pi)", "must be algebraic"),
        ("cos(1)", "rational multiples of pi"),
        ("tan(pi/2)", "division by zero"),
        ("1/(1 + E(3) + E(3)^2)", "division by zero"),
        (r"\sin\pi/4", "where this function's argument ends"),
        ("root(2, 1)", "order n ≥ 2"),
        ("E(0)", "positive order"),
        ("E(101)", "degree 32"),
        ("E(1000000007)", "degree 32"),
        ("2^(1/33)", "degree 32"),
        ("2^(1/9999)", "degree 32"),
        ("sqrt(2), sqrt(3), sqrt(5), sqrt(7), sqrt(11), sqrt(13)", "degree 32"),
        ("+".join(f"sqrt({n})" for n in range(2, 100)), "with sqrt.17., .* degree 32"),
        ("root(x^2 - 2, 0.1)", "does not single out"),
        ("root(x^2 - y, 1.4)", "in one variable"),
        ("root(x^2 - sqrt(2), 1.2)", "rational coefficients"),
        ("RootOf(x^2 - 2, 1)", "index or an approximation"),
        ("CRootOf(x^2 - 2, 2)", "count from 0 to 1"),
    ],
    ids=lambda x: x[:30],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(f"[[1, {text}]]")


@pytest.mark.parametrize("ring", [SQRT2, OMEGA], ids=repr)
def test_many_entries_are_read_like_few(ring):
    rows = ring.written(ring.random((65, 65), random.Random(0), 3))
    rows[0][:4] = [7, "-3/4", f"1/2*{ring.texts[0]} - 1 - {ring.texts[0]}/3", f"-{ring.texts[0]}"]
    rows[1][:3] = [
        f"(-2)+(3/4)*{ring.texts[0]}",
        f"1+-2*{ring.texts[0]}^3",
        f"1 - -2*({ring.texts[0]})**2",
    ]
    with mock.patch.object(array_entries, "from_terms", None):
        quick = parse(json.dumps(rows))
    by_grammar = parse([[f"(({x}))" for x in row] for row in rows])
    assert quick == by_grammar == parse(canonical_json(by_grammar))


def test_members_and_factors_of_different_fields(tmp_path):
    texts = ["[[1, sqrt(2)], [0, 1]]", "[[i, 0], [sqrt(3), 1]]"]
    paths = [tmp_path / f"{k}.txt" for k in range(2)]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    assert load(paths) == parse(list(map(parse, texts))) == parse(f"[{', '.join(texts)}]")
    assert parse(f"[{', '.join(texts)}]", format="factors") == parse(
        "[[i, sqrt(3) + sqrt(2)], [0, 1]]"
    )
    product = hmd_exact.tensors.kronecker("[[1, sqrt(2)]]", "[[1, sqrt(3)]]")
    assert product.tolist() == [[1, "sqrt(3)", "sqrt(2)", "sqrt(6)"]]
    assert hmd_exact.tensors.direct_sum("[[1, sqrt(2)]]", "[[i]]") == parse(
        "[[1, sqrt(2), 0], [0, 0, i]]"
    )


def test_members_that_were_read_apart_keep_their_ratios():
    root, one, double = map(parse, ("[sqrt(2)]", "[1]", "[sqrt(8)]"))
    whole = parse("[[[sqrt(2)], [1]], [[1], [1]]]")
    assert (
        parse([parse([root, one]), parse([one, one])]) == parse([[root, one], [one, one]]) == whole
    )
    assert parse([root, [1]]) == parse([root, one]) and "dropped" not in str(
        parse([root, one]).origin
    )
    assert parse([root, double]).tolist() == [[1], [2]] and parse([root, root]).tolist() == [
        [1],
        [1],
    ]
    assert hmd_exact.tensors.direct_sum(root, one) == parse("[sqrt(2), 1]")
    rows = [parse("[sqrt(2), sqrt(2)]"), parse("[1, 1]")]
    assert hmd_exact.min_norm(rows, symmetric=True).exact == 2
    assert "factors" not in str(parse([parse("[pi]")] * 2).origin.caveats)
    for members in ([parse("[pi]"), one], [parse("[pi]"), [1]]):
        assert "different factors" in str(parse(members).origin.caveats)
        assert "different factors" in str(hmd_exact.tensors.direct_sum(*members).origin.caveats)


@pytest.mark.parametrize("combine", [hmd_exact.tensors.direct_sum, hmd_exact.tensors.kronecker])
def test_a_combined_tensor_keeps_the_caveats_of_its_parts(combine):
    rounded = [[0.1 + 0.2, 1 / 3]]
    (caveat,) = hmd_exact.min_norm(combine([[1, 2]], rounded, rounded)).caveats
    assert "look rounded" in caveat
    assert not combine([[1, 2]], [[3, 4]]).origin.caveats


def test_a_decomposition_over_roots_of_unity_gives_the_group_algebra():
    fourier = [[f"E(3)^{j * k}" for k in range(3)] for j in range(3)]
    tensor = parse([fourier] * 3, format="factors")
    expected = [
        [[3 * ((i + j + k) % 3 == 0) for k in range(3)] for j in range(3)] for i in range(3)
    ]
    assert tensor.tolist() == expected and tensor.is_rational()


@pytest.mark.parametrize(
    "text",
    [
        "[[1, 0, 0, E(3)], [0, 0, 0, 0], [0, 0, 0, 0], [E(3)^2, 0, 0, 1]]",
        "[[2, 0, 0, sqrt(2)], [0, 1/3, 0, 0], [0, 0, 0, 0], [sqrt(2), 0, 0, 4]]",
        "(sqrt(2) - 1)*[[1, 0, 0, 0], [0, 2, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]]",
        "[[sqrt(3), i, 0, 0], [-i, 2, 0, 0], [0, 0, 0, 0], [0, 0, 0, 1]]",
    ],
)
def test_a_density_matrix_is_the_sum_of_its_vectors(text):
    vectors = numerics(parse(text, density=True, qubits=True).tolist()).reshape(-1, 4)
    total, density = vectors.T @ vectors.conj(), numerics(parse(text).tolist())
    assert abs(total / np.trace(total) - density / np.trace(density)).max() < 1e-70


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[1, E(3)], [E(3), 1]]", "Hermitian"),
        ("[[1, sqrt(2)], [sqrt(2), 2 - 1e-40]]", "negative eigenvalue"),
        ("(1 - sqrt(2))*[[1, 0], [0, 1]]", "negative eigenvalue"),
        ("E(3)*[[1, 0], [0, 1]]", "Hermitian"),
        ("(1 + 1e-30*sqrt(-2))*[[1, 0], [0, 1]]", "Hermitian"),
        ("[[0, sqrt(2)], [sqrt(2), 1]]", "negative eigenvalue"),
    ],
)
def test_what_is_no_density_matrix(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text, density=True, dims=[2])
