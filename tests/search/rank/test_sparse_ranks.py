"""Large sparse matrices, against mathematics and against the dense route."""

import json
import random
from itertools import count
from types import SimpleNamespace

import networks as nw
import numpy as np
import pytest
from disguise import from_parts, shuffled, zero_block_tuple
from known_ranks import block_sum, exterior, random_graph, shear
from rings import CBRT2, SQRT2, Ring

from hmd_exact import Interrupted, budget, ncrk, verify
from hmd_exact.certificate import limits
from hmd_exact.certificate.rank.elimination import Elimination
from hmd_exact.search.rank import lifting, pivoting, sparse_wong, summands
from hmd_exact.search.rank.sampler import splits_often

N = 4200
"""More rows than a dense matrix may have."""


def rank_of(tensor, **options):
    result = ncrk(tensor, method="algebraic", **options)
    assert result.stopped is None
    return result.exact


def tree_with_chords(n):
    rng = random.Random(n)
    return [(v, rng.randrange(max(0, v - 9), v)) for v in range(1, n)] + nw.band(n, 1)[::7]


GRAPHS = {
    "band": (N, nw.band(N)),
    "grid": (900, nw.grid(30)),
    "tree": (N, tree_with_chords(N)),
    "star": (N, [(0, v) for v in range(1, N)]),
    "expander": (600, nw.band(600, 1) + random_graph(600, 600, 0)),
}


@pytest.mark.parametrize("grounded", [False, True])
@pytest.mark.parametrize("graph", GRAPHS)
def test_laplacians(graph, grounded):
    n, edges = GRAPHS[graph]
    result = ncrk(nw.shuffle(nw.laplacian(edges, grounded=grounded)))
    assert result.exact == n - 1 + grounded and result.certificate["format"]["version"] == 5


@pytest.mark.parametrize("modulus", [None, 2, 2**61 - 1])
@pytest.mark.parametrize("turned", [list, nw.transposed])
def test_incidence_matrices(turned, modulus):
    assert rank_of(nw.shuffle(turned(nw.incidence(nw.band(N)))), modulus=modulus) == N - 1


@pytest.mark.parametrize("turned", [list, nw.transposed])
def test_a_matrix_that_contains_the_identity_but_has_singular_matched_squares(turned):
    rows = nw.incidence([(v, (v + step) % N) for step in (1, 2) for v in range(N)])
    assert rank_of(nw.shuffle(turned([*rows, (0, 2 * N, 0, 1)]))) == N
    assert rank_of(nw.shuffle(turned(rows + [(0, 2 * N + v, v, 1) for v in range(N)]))) == N


@pytest.mark.parametrize(
    ("terms", "rank"),
    [
        (lambda: nw.banded_mixed(N), N),
        (lambda: nw.banded_mixed(N, range(0, 3000, 300)), N - 10),
        (lambda: nw.transposed(nw.banded_mixed(N, [30])), N - 1),
        (lambda: nw.sheared(nw.banded_mixed(1000, [30, 600])), 998),
        (lambda: nw.hanging_chain(N), N + 1),
        (lambda: nw.sheared(nw.hanging_chain(N)), N + 1),
        (lambda: nw.sheared(nw.chains(N // 2)), N),
        (lambda: nw.product_of_bidiagonals(400, size=99), 399),
        # SciPy's own matching does not return on this pattern.
        (lambda: nw.sheared([x for k in range(600) for x in nw.chains(3, 7 * k)]), 3600),
    ],
)
def test_constants_that_cancel(terms, rank):
    assert rank_of(nw.shuffle(terms())) == rank


def test_blow_ups_of_size_2_full_and_deficient():
    skew, n = nw.skew_chain(200), 600
    # Two more rows are equal, and use two more columns.
    twins = [(0, n + a, j, 1) for a in (0, 1) for j in (0, n, n + 1)]
    for terms, rank in ((skew, n), (skew + twins, n + 1)):
        result = ncrk(nw.shuffle(nw.sheared(terms)))
        assert (result.exact, result.certificate["witnesses"]["blow_up"]["size"]) == (rank, 2)


@pytest.mark.parametrize("modulus", [3, 65537])
def test_variables_over_prime_fields(modulus):
    """All conductances are variables, so the graph stays connected."""
    terms = nw.laplacian(nw.band(300, 1), every=1)
    assert rank_of(nw.shuffle(terms), modulus=modulus) == 299


@pytest.mark.parametrize(
    ("terms", "rank"), [(nw.laplacian(nw.band(400)), 399), (nw.banded_mixed(400, [30, 90]), 398)]
)
def test_badly_scaled_rows_and_columns(terms, rank):
    rng = random.Random(0)
    rows, cols = ([10 ** rng.randrange(40) for _ in range(400)] for _ in (0, 1))
    scaled = [(k, i, j, rows[i] * x * cols[j]) for k, i, j, x in terms]
    result = ncrk(nw.shuffle(nw.sheared(scaled)))
    assert result.exact == rank and "pivots" in result.certificate["witnesses"]


def test_a_gaussian_matrix():
    tensor = shuffled(nw.shuffle(nw.laplacian(nw.band(500))), gaussian=True)
    assert tensor.imag is not None and rank_of(tensor) == 499


@pytest.fixture
def sparse_route(monkeypatch):
    """A function after whose call even the smallest matrix is treated as large and sparse."""

    def switch():
        monkeypatch.setattr(pivoting, "_SMALL_AREA", 0)
        monkeypatch.setattr(pivoting, "_ZEROS_PER_ENTRY", 0)
        monkeypatch.setattr(lifting, "_PRODUCTS_PER_ENTRY", 10**9)
        monkeypatch.setattr(summands, "dense_sides", None)

    return switch


def small_case(seed):
    rng = random.Random(seed)
    rows, cols = rng.randint(3, 7), rng.randint(3, 7)
    if seed % 3 == 0:
        draws = np.random.default_rng(seed).choice([0, 0, 0, 0, 1, -1], (2, rows, cols))
        matrices = block_sum(draws.astype(object), np.ones((1, 2, 2), object))
    else:
        height = rng.randint(2, rows - 1)
        width = min(cols - 1, max(rows, cols) + 1 - height)
        matrices = zero_block_tuple(rows, cols, (height, width), seed, count=rng.randint(1, 3))
    return shear(block_sum(matrices, exterior(1)) if seed % 4 == 0 else matrices, seed)


@pytest.mark.parametrize("dense_products", [0, 4])
@pytest.mark.parametrize("modulus", [None, 2, 5, 2**61 - 1])
def test_agreement_with_the_dense_route(modulus, dense_products, sparse_route, monkeypatch):
    cases = [from_parts(x := small_case(seed), 0 * x) for seed in range(24)]
    expected = [rank_of(x, modulus=modulus) for x in cases]
    assert sum(r < min(x.shape[1:]) for r, x in zip(expected, cases, strict=True)) > 12
    sparse_route()
    monkeypatch.setattr(pivoting, "_DENSE_PRODUCTS", dense_products)
    assert [rank_of(x, modulus=modulus) for x in cases] == expected


def test_a_wong_sequence_of_many_rounds(sparse_route, monkeypatch):
    """No line can be set aside, and each round adds one of 20 dimensions."""
    rounds, images = [], sparse_wong.SparseElement._images
    monkeypatch.setattr(
        sparse_wong.SparseElement, "_images", lambda *x: rounds.append(0) or images(*x)
    )
    matrices = np.zeros((2, 41, 41), object)
    for k, i, j, value in nw.chains(20):
        matrices[k, i, j] = value
    sparse_route()
    assert rank_of(shear(matrices)) == 40 and len(rounds) > 20


SEXTIC = Ring(("CRootOf(z^6 - z - 1, 0)", (-1, -1, 0, 0, 0, 0, 1)))


@pytest.mark.parametrize("ring", [SQRT2, CBRT2, SEXTIC], ids=repr)
def test_number_fields(ring, sparse_route):
    hidden = ring.disguise(zero_block_tuple(4, 4, (2, 3), count=2), first_axis=1, size=1)
    sparse_route()
    result = ncrk(ring.written(hidden), method="algebraic")
    assert result.exact == 3 and "pivots" in result.certificate["witnesses"]
    assert splits_often(result.shrunk_subspace.field) == (ring is not SEXTIC)


def test_a_large_matrix_over_a_number_field():
    """Each row (√2, −1) of a path leaves one solution, and a last row (2, 0, −1) agrees with it."""
    entries = [[0, v, v + k, x] for v in range(299) for k, x in enumerate(["sqrt(2)", -1])]
    for last, rank in ((2, 299), (3, 300)):
        closing = [[0, 299, 0, last], [0, 299, 2, -1]]
        assert rank_of(json.dumps({"shape": [1, 300, 300], "entries": entries + closing})) == rank


def test_a_deadline_keeps_the_pivots_so_far(monkeypatch):
    clock = count()
    monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    result = ncrk(nw.shuffle(nw.banded_mixed(N)), max_seconds=2000)
    assert (result.stopped, result.upper) == ("seconds", N) and 1900 < result.lower < 2000


def test_an_interruption_keeps_the_pivots_so_far(monkeypatch):
    calls, pivot = count(), Elimination.pivot

    def interrupted(self, i, j):
        if next(calls) == 500:
            raise KeyboardInterrupt
        return pivot(self, i, j)

    monkeypatch.setattr(Elimination, "pivot", interrupted)
    with pytest.raises(Interrupted) as caught:
        ncrk(nw.shuffle(nw.banded_mixed(N)))
    assert verify(caught.value.result).lower == 500


def test_fill_past_the_limit_keeps_the_pivots_so_far(monkeypatch):
    monkeypatch.setattr(limits, "FREE_FILL", 0)
    monkeypatch.setattr(limits, "DENSE_ENTRIES", 1 << 15)
    edges = nw.band(2000, 1) + random_graph(2000, 2000, 0)
    result = ncrk(nw.shuffle(nw.laplacian(edges, grounded=True)))
    assert (result.stopped, result.upper) == ("size", 2000) and 1000 < result.lower < 2000


def test_kernels_that_are_too_long_leave_an_enclosure(monkeypatch):
    monkeypatch.setattr(lifting, "_FREE_PRODUCTS", 1 - 2 * limits.FREE_PRODUCTS)
    monkeypatch.setattr(limits, "PRODUCTS_PER_TERM", 32)
    result = ncrk(nw.shuffle(nw.product_of_bidiagonals(N, size=10**6)))
    assert (result.stopped, result.lower, result.upper) == ("size", N - 1, N)


def test_a_zero_block_too_large_for_dense_products_may_have_many_terms(monkeypatch):
    monkeypatch.setattr(limits, "TERMS", 1000)
    assert rank_of(nw.shuffle(nw.incidence(nw.band(2 * N, 1)))) == 2 * N - 1
