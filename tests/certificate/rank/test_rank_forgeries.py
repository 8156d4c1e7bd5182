"""Each rule of the checker for blow-ups, shrunk subspaces and programs refuses a forgery."""

import copy
import random

import forging
import pytest
from disguise import zero_block_tuple
from forging import assert_refused as refused
from known_ranks import HUA, block_sum, exterior, hide

import hmd_exact
from hmd_exact import CertificateError, identity, ncrk, verify
from hmd_exact.certificate.checker import check
from hmd_exact.quantities import report_of


def array(real, imag=None):
    return forging.array(real, imag=imag and forging.array(imag)["real"])


def written(given, lower, upper, quantity="ncrk", **witnesses):
    return forging.certificate(quantity, given, witnesses, lower, upper)


def blow_up(matrices, size=1, modulus=13, **more):
    return {"size": size, "modulus": modulus, "matrices": matrices} | more


IDENTITY = {"shape": [1, 2, 2], "real": [1, 0, 0, 1]}
ONES = {"shape": [1, 2, 2], "real": [1, 1, 1, 1]}
RANK_ONE = {"shape": [1, 2, 2], "real": [1, 0, 0, -1], "imag": [0, 1, 1, 0]}
"""[[1, i], [i, −1]], whose rank rises if i goes to anything but a square root of −1."""


@pytest.mark.parametrize("modulus", [0, 1, -13, 15, 561, 3215031751, 2**61 + 1, 2**89 - 1, True])
def test_modulus_must_be_a_prime_of_one_word(modulus):
    assert verify(written(IDENTITY, 2, 2, blow_up=blow_up([1]))).lower == 2
    refused(written(IDENTITY, 2, 2, blow_up=blow_up([1], modulus=modulus)), "modulus")


@pytest.mark.parametrize("root", [None, 0, 1, 4, 18, -5])
def test_complex_input_needs_a_true_square_root(root):
    refused(written(RANK_ONE, 2, 2, blow_up=blow_up([1], sqrt_minus_one=root)), "sqrt_minus_one")


def test_the_square_root_is_used():
    refused(written(RANK_ONE, 2, 2, blow_up=blow_up([1], sqrt_minus_one=5)), "claim.lower")


@pytest.mark.parametrize(
    ("witness", "reason"),
    [
        (blow_up([], 0), "size"),
        (blow_up([1], -1), "size"),
        (blow_up([1], 10**9), "size"),
        (blow_up([1, 0, 0, 1], 1), "matrices"),
        (blow_up([1], 2), "matrices"),
        (blow_up([1.0]), "matrices"),
        (blow_up([1], rank=2), "unexpected"),
        (blow_up([1, 0, 0, 1], 2), "claim.lower"),
        (blow_up([1], blocks={"rows": [0, 1], "columns": [0, 1]}), "below the diagonal"),
        (blow_up([1], blocks={"rows": [-2, -3], "columns": [-2, -3]}), "below the diagonal"),
        (blow_up([1], blocks={"rows": [0, -1], "columns": [0, -1]}), "claim.lower"),
        (blow_up([0], blocks={"rows": [0, 1], "columns": [0, 1]}), "claim.lower"),
        (blow_up([1], blocks={"rows": [0], "columns": [0, 0]}), "rows"),
        (blow_up([1], blocks={"rows": [0, 0], "columns": [0, 0, 1]}), "columns"),
    ],
)
def test_no_blow_up_gives_the_all_ones_matrix_rank_two(witness, reason):
    refused(written(ONES, 2, 2, blow_up=witness), reason)


def test_a_singular_matrix_counts_as_used():
    blocks = {"rows": [0, 1], "columns": [0, 1]}
    refused(written(ONES, 2, 2, blow_up=blow_up([0, 1, 0, 0], 2, blocks=blocks)), "below")


def test_rank_is_divided_by_the_size_and_rounded_up():
    assert (
        verify(written(IDENTITY, 2, 2, blow_up=blow_up([1, 0, 0, 0, 1, 0, 0, 0, 0], 3))).lower == 2
    )
    refused(written(IDENTITY, 2, 2, blow_up=blow_up([1, 0, 0, 0], 2)), "claim.lower")


def test_a_small_file_cannot_demand_a_huge_rank():
    vast = {"shape": [1, 10**5, 10**5], "positions": [0], "real": [1]}
    refused(written(vast, 1, 10**5, blow_up=blow_up([1])), "too large")
    n = 4000
    many = {"shape": [1, 9 * n, 9 * n], "positions": [k * n * (9 * n + 1) for k in range(9)]}
    labels = [i // n for i in range(9 * n)]
    witness = blow_up([1], blocks={"rows": labels, "columns": labels})
    refused(written(many | {"real": [1] * 9}, 1, 9 * n, blow_up=witness), "too large")


def zero_block(given, upper, left, right):
    return written(given, 1, upper, shrunk_subspace={"left": left, "right": right})


def test_zero_blocks_by_hand():
    everything, kernel = array([[1, 1], [1, 2]]), array([[1, -1]])
    assert verify(zero_block(ONES, 1, everything, kernel)).upper == 1
    assert verify(zero_block(RANK_ONE, 1, everything, array([[1, 0]], [[0, 1]]))).upper == 1
    refused(zero_block(RANK_ONE, 1, everything, array([[1, 0]], [[0, -1]])), "not zero")
    refused(zero_block(IDENTITY, 1, everything, kernel), "not zero")
    refused(zero_block(ONES, 0, everything, kernel), "claim.upper")
    refused(zero_block(ONES, 1, everything, array([[1, -1, 0]])), "1×2 matrix")
    refused(zero_block(ONES, 1, everything, {"shape": [2], "real": [1, -1]}), "matrix")


@pytest.mark.parametrize(
    "left",
    [
        array([[1, 0], [1, 0]]),
        array([[1, 0], [0, 0]]),
        array([[1, 0], [0, 0]], [[0, 0], [1, 0]]),
        {"shape": [4 * 10**6, 2], "positions": [0], "real": [1]},
    ],
)
def test_dependent_rows(left):
    refused(zero_block(IDENTITY, 1, left, array([[0, 1]])), "left: its rows are dependent")
    refused(zero_block(IDENTITY, 1, array([[0, 1]]), left), "right: its rows are dependent")


def test_rows_that_are_dependent_only_over_the_complex_numbers():
    left = array([[1, 0], [0, -1]], [[0, 1], [1, 0]])
    refused(zero_block(ONES, 1, left, array([[1, -1]])), "dependent")


@pytest.mark.parametrize("gaussian", [False, True])
def test_any_change_to_a_dense_zero_block_is_noticed(gaussian):
    tensor = hide(block_sum(exterior(1), zero_block_tuple(7, 7, (4, 4))), gaussian=gaussian)
    honest, rng = ncrk(tensor, method="algebraic").certificate, random.Random(0)
    for _ in range(20):
        forged = copy.deepcopy(honest)
        side = forged["witnesses"]["shrunk_subspace"][rng.choice(["left", "right"])]
        part = side[rng.choice(["real", "imag"][: 1 + gaussian])]
        place = rng.randrange(len(part))
        part[place] = int(part[place]) + rng.choice([1, 2**64])
        refused(forged, "not zero")


def program(*nodes):
    return {"shape": [1, 1], "nodes": [list(node) for node in nodes], "entries": [len(nodes) - 1]}


X, ZERO, MINUS = ("variable", "x"), ("number", 0, 0, 1), ("number", -1, 0, 1)
X_MINUS_X = X, MINUS, ("product", 1, 0), ("sum", 0, 2)
EVERYTHING = {"left": array([[1]]), "right": array([[1]])}


def test_an_identity_by_hand():
    certificate = written(program(*X_MINUS_X), 0, 0, "identity", shrunk_subspace=EVERYTHING)
    certificate["claim"]["holds"] = True
    assert verify(certificate, "x = x").holds is True
    certificate["problem"]["input"]["nodes"][1] = ["number", -1, 1, 1]
    refused(certificate, "not zero")


@pytest.mark.parametrize("last", [("product", 5, 4), ("sum", 3)])
def test_an_inverse_must_exist_even_if_it_is_multiplied_by_zero_or_unused(last):
    given = program(*X_MINUS_X, ("inverse", 3), ZERO, last)
    refused(written(given, 0, 1, "identity"), "every inverse exists")
    refused(written(given, 0, 1, "identity", blow_up=blow_up([1])), r"nodes\[4\] is not defined")


def test_an_inverse_must_be_of_a_nonsingular_matrix():
    given = program(X, ("inverse", 0))
    assert verify(written(given, 1, 1, blow_up=blow_up([1, 0, 0, 1], 2))).lower == 1
    refused(written(given, 1, 1, blow_up=blow_up([1, 0, 0, 0], 2)), "not defined")


def test_a_denominator_must_not_vanish():
    refused(written(program(("number", 1, 0, 26)), 1, 1, blow_up=blow_up([])), "not defined")


def test_a_name_stands_for_one_matrix():
    given = program(X, X, MINUS, ("product", 2, 1), ("sum", 0, 3))
    refused(written(given, 1, 1, blow_up=blow_up([1, 2])), "matrices")
    refused(written(given, 1, 1, blow_up=blow_up([1])), "claim.lower")


def test_a_complex_program_needs_a_square_root():
    given = program(("number", 0, 1, 1), ("product", 0, 0), ("number", 1, 0, 1), ("sum", 1, 2))
    refused(written(given, 1, 1, blow_up=blow_up([])), "sqrt_minus_one")
    refused(written(given, 1, 1, blow_up=blow_up([], sqrt_minus_one=5)), "claim.lower")


@pytest.mark.parametrize(
    "given",
    [
        program(("sum", 0)),
        program(X, ("product", 0, 2)),
        program(X, ("inverse", -1)),
        program(X, ("inverse", 0, 0)),
        program(X, ("sum",)),
        program(X, ("power", 0, 2)),
        program(("number", 1, 0, 0)),
        program(("variable", 3)),
        program(X) | {"entries": [-1]},
        program(X) | {"entries": [1]},
        program(X) | {"entries": [0, 0]},
        program(X) | {"shape": [1, 2], "entries": [0, 0]},
        IDENTITY,
    ],
)
def test_malformed_programs(given):
    refused(written(given, 0, 1, "identity"), "problem.input")


def test_only_ranks_take_programs_and_programs_take_only_their_witnesses():
    refused(written(program(X), 0, 1, "asymptotic-slice-rank"), "problem.input")
    refused(written(program(X), 0, 1, point=[None, None]), "unexpected")
    blocks = {"rows": [0], "columns": [0]}
    refused(written(program(X), 1, 1, blow_up=blow_up([1], blocks=blocks)), "unexpected")
    refused(written(program(X), 0, 1) | {"rounding": {"rule": "integer"}}, "rounding")


@pytest.mark.parametrize(
    "nodes",
    [
        [X, *(("product", k, k) for k in range(60))],
        [("number", 3, 0, 1), *(("product", k, k) for k in range(60))],
        [X, *(("sum", k) for k in range(5000))],
    ],
    ids=["degree", "digits", "depth"],
)
def test_a_short_program_cannot_demand_a_huge_linearisation(nodes, monkeypatch):
    monkeypatch.setattr("hmd_exact.certificate.limits.TERMS", 10**4)
    refused(written(program(*nodes), 0, 0, shrunk_subspace=EVERYTHING), "too large")


@pytest.mark.parametrize(("statement", "steps"), [(HUA, None), ("x*y = y*x", None), (HUA, 0)])
def test_holds_must_be_the_proved_answer(statement, steps):
    certificate = identity(statement, max_steps=steps).certificate
    for answer in {True, False} - {certificate["claim"]["holds"]}:
        refused(certificate | {"claim": certificate["claim"] | {"holds": answer}}, "claim.holds")


def test_a_proof_does_not_carry_over_to_the_other_order():
    proof, other = (ncrk(f"[[1, x], [y, {e}]]").certificate for e in ("y*x", "x*y"))
    refused(proof | {"problem": other["problem"]}, "not zero")
    refused(other | {"problem": proof["problem"]}, "claim.lower")


@pytest.mark.parametrize(
    "other", ["[[1, x], [y, x*y]]", "[[1, x], [y, y*z]]", "[[1, x, y, y*x]]", "[[1, x], [y, x]]"]
)
def test_verify_notices_another_input(other):
    with pytest.raises(CertificateError, match="another input"):
        verify(ncrk("[[1, x], [y, y*x]]"), other)
    with pytest.raises(CertificateError, match="another input"):
        verify(ncrk("[[1, x], [y, y]]"), hmd_exact.parse(other))


@pytest.mark.parametrize("size", [1, 2])
def test_an_entry_below_the_diagonal_counts_even_if_the_prime_divides_it(size):
    given, blocks = {"shape": [1, 2, 2], "real": [1, 0, 13, 1]}, {"rows": [0, 1], "columns": [0, 1]}
    witness = blow_up([1, 0, 0, 1][: size**2], size, blocks=blocks)
    refused(written(given, 2, 2, blow_up=witness), "below the diagonal")


def squares(first, count):
    return [("product", k, k) for k in range(first, first + count)]


@pytest.mark.parametrize(
    "nodes",
    [
        [X, *squares(0, 30)],
        [("number", 3, 5, 7), ("sum", 0), *squares(1, 30)],
        [X, ZERO, ("product", *[0] * 100, 1), ("sum", 0, 2), *squares(3, 30)],
    ],
    ids=["degree", "digits", "zero product"],
)
def test_a_short_program_gets_a_small_allowance_of_terms(nodes, monkeypatch):
    monkeypatch.setattr("hmd_exact.certificate.limits.FREE_TERMS", 10**4)
    refused(written(program(*nodes), 0, 0, shrunk_subspace=EVERYTHING), r"limit of 1\d,\d{3}$")


def test_a_short_program_cannot_demand_a_long_evaluation():
    given = program(("number", 3, 0, 1), ("product", *[0] * 1000))
    assert verify(written(given, 1, 1, blow_up=blow_up([], 8))).lower == 1
    refused(written(given, 1, 1, blow_up=blow_up([], 128)), "too large")


def test_the_whole_space_is_listed_only_for_a_narrow_zero_tuple():
    narrow, wide = ({"shape": [1, 1, n], "positions": [], "real": []} for n in (2, 2**22))
    assert verify(written(narrow, 0, 1)).shrunk_subspace.tolist() == [[1, 0], [0, 1]]
    assert verify(written(wide, 0, 1)).shrunk_subspace is None


def printed(*nodes):
    document = written(program(*nodes), 0, 1, "identity")
    return report_of(verify(document)).describe_input(check(document).problem)


@pytest.mark.parametrize(
    "name", ["I", "ii", "pi", "xy", "l", "\u0445", "a + -b", "x_1y", "x_{1}", "inf", "\ud800", ""]
)
def test_a_name_that_could_pass_for_something_else_is_quoted(name):
    assert printed(X, ("variable", name), ("sum", 0, 1)) == f"x + {name!a} = 0"


def test_plain_names_and_vast_powers_are_printed():
    assert printed(("variable", "alpha_1"), ("variable", "B2"), ("sum", 0, 1)) == "alpha_1 + B2 = 0"
    assert printed(X, *squares(0, 20)) == f"x^{2**20} = 0"
    assert len(printed(X, *squares(0, 15_000))) < 300


@pytest.mark.parametrize("rows", [(0, 1), (1, 2), (0, 1, 2)])
def test_each_matrix_meets_its_own_columns_of_a_zero_block(rows, monkeypatch):
    """V = (1, −1, 2) annihilates the first matrix, and the second only if that has rows 0 and 1."""
    monkeypatch.setattr("hmd_exact.certificate.limits.TERMS", 0)
    matrices = [[[int(i in used)] * 3 for i in range(3)] for used in ((0, 1), rows)]
    block = {"left": array([[1, -1, 2]]), "right": array([[1, 0, 0], [0, 1, 0], [0, 0, 1]])}
    certificate = written(array(matrices), 1, 2, shrunk_subspace=block)
    if rows == (0, 1):
        assert verify(certificate).upper == 2
    else:
        refused(certificate, "not zero for matrix 1")
