"""State vectors, density matrices and decompositions, against NumPy's own products."""

import random
from functools import reduce

import numpy as np
import pytest
import scipy.io
from disguise import disguise, parts_of, random_array

import hmd_exact
from hmd_exact import InputError, load, min_norm, parse, scale, scale_matrix, tensors


def complex_array(tensor):
    real, imag = parts_of(tensor)
    return real.astype(float) + 1j * imag.astype(float)


def gaussian(shape, rng):
    return random_array(shape, rng).astype(float) + 1j * random_array(shape, rng).astype(float)


class Statevector:
    """What the reader uses of Qiskit's class."""

    def __init__(self, data, dims):
        self.data, self._dims = np.asarray(data, complex), dims

    def dims(self):
        return self._dims


class DensityMatrix:
    __init__, dims = Statevector.__init__, Statevector.dims


class Qobj:
    """What the reader uses of QuTiP's class."""

    def __init__(self, data, dims):
        self.dims, self.full = dims, lambda: np.asarray(data, complex)


A, B, C = np.array([1, 2]), np.array([3, 5, 7]), np.array([1, -1j])
PRODUCT = parse(np.einsum("i,j,k->ijk", A, B, C))


def test_the_first_subsystem_is_the_most_significant():
    flat = reduce(np.kron, [A, B, C])
    for source in flat, flat[None], flat[:, None], str(flat), flat.tolist():
        assert parse(source, dims=(2, 3, 2)) == PRODUCT
    header = "Quantum object: dims=[[2, 3, 2], [1]], shape=(12, 1), type='ket', dtype=Dense"
    assert parse(f"{header}\nQobj data =\n{flat[:, None]}") == PRODUCT
    assert parse(Qobj(flat[:, None], [[2, 3, 2], [1, 1, 1]])) == PRODUCT


def test_qiskit_has_the_first_subsystem_last():
    flat, expected = np.kron(B, A), parse(np.outer(A, B))
    assert parse(Statevector(flat, (2, 3))) == expected
    assert parse(f"Statevector({flat.tolist()},\n            dims=(2, 3))") == expected
    assert parse("Statevector([0, 1, 0, 0])") == parse("|10>", qubits=True)
    density = DensityMatrix(np.outer(flat, flat), (2, 3))
    (vector,) = complex_array(parse(density))
    assert (vector * 3 == np.outer(A, B) * vector[0, 0]).all()
    assert parse([Statevector(flat, (2, 3))] * 2).tolist() == [expected.tolist()] * 2


@pytest.mark.parametrize("rank", [1, 2, 4, 6])
@pytest.mark.parametrize("seed", range(3))
def test_the_vectors_add_up_to_a_multiple_of_the_density_matrix(rank, seed):
    root = gaussian((6, rank), random.Random(seed))
    root[seed] = 0
    density = root @ root.conj().T
    found = parse(density, density=True, dims=(2, 3))
    x, y = (part.reshape(-1, 6) for part in parts_of(found))
    real, imag = x.T @ x + y.T @ y, y.T @ x - x.T @ y
    given = [part.astype(int).astype(object) for part in (density.real, density.imag)]
    assert found.shape[1:] == (2, 3) and real.trace() > 0
    assert (real * given[0].trace() == given[0] * real.trace()).all()
    assert (imag * given[0].trace() == given[1] * real.trace()).all()


def test_a_scaling_of_a_density_matrix_makes_its_marginals_uniform():
    root = gaussian((4, 3), random.Random(1))
    density = root @ root.conj().T
    for source, options in (density, {"qubits": True}), (Qobj(density, [[2, 2], [2, 2]]), {}):
        result = scale(source, "1e-9", density=True, **options)
        g = np.kron(*map(complex_array, result.scaling))
        scaled = (g @ density @ g.conj().T).reshape(2, 2, 2, 2)
        for marginal in np.einsum("ijkj->ik", scaled), np.einsum("ijil->jl", scaled):
            assert np.allclose(marginal / marginal.trace(), np.eye(2) / 2, atol=1e-8)


def test_an_operator_is_a_matrix_unless_it_is_said_to_be_a_density():
    assert parse(Qobj([[0, 1], [2, 0]], [[2], [2]])).tolist() == [[0, 1], [2, 0]]


def test_kets_are_padded_to_their_subsystems():
    assert parse("|000> + |011>").origin.caveats
    assert parse("|000> + |011>", qubits=True).shape == (2, 2, 2)
    assert parse("|01>", dims="3,2").tolist() == [[0, 1], [0, 0], [0, 0]]
    assert parse("|0> + 2|5>", qubits=True) == parse("|000> + 2|101>", qubits=True)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ([1] * 6, {"qubits": True}, "not 6: give --dims"),
        ([1] * 6, {"dims": (2, 2)}, "4 amplitudes, not 6"),
        ([1] * 4, {"dims": (2, 2), "qubits": True}, "not both"),
        (np.eye(4), {"qubits": True}, "add --density"),
        (np.eye(4), {"density": True}, "--dims or --qubits"),
        ([1] * 4, {"density": True, "qubits": True}, "square"),
        ([[1, 1], [0, 1]], {"density": True, "qubits": True}, "Hermitian"),
        ([[1, 1j], [1j, 1]], {"density": True, "qubits": True}, "Hermitian"),
        ([[1, 2], [2, 1]], {"density": True, "qubits": True}, "negative eigenvalue"),
        ([[0, 1], [1, 5]], {"density": True, "qubits": True}, "negative eigenvalue"),
        ([[0, 0], [0, 0]], {"density": True, "qubits": True}, "zero"),
        ("|02>", {"qubits": True}, "does not fit in --qubits"),
        ("|00> + |11>", {"density": True, "qubits": True}, "pure state"),
        (Qobj(np.eye(2), [[2], [2]]), {"qubits": True}, "add --density"),
        ("x^2 + y^2", {"qubits": True}, "not a state"),
        (Statevector([1] * 6, (2, 3)), {"dims": (3, 2)}, "states the subsystems 2×3"),
        ([Statevector([1] * 6, dims) for dims in [(2, 3), (3, 2)]], {}, "different subsystems"),
        (Qobj(np.eye(4), [[[2], [2]], [[2], [2]]]), {}, "to_choi"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(source, options, message):
    with pytest.raises(InputError, match=message):
        parse(source, **options)


@pytest.mark.parametrize("phase", [1, -1, np.exp(0.3j)])
@pytest.mark.parametrize("is_gaussian", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_rationalizing_recovers_a_normalised_state(seed, is_gaussian, phase):
    exact = complex_array(disguise(tensors.w(), seed, gaussian=is_gaussian, size=2)).ravel()
    text = str(exact * phase / np.linalg.norm(exact))
    found = complex_array(state := parse(text, qubits=True, rationalize=1e-8)).ravel()
    assert (np.outer(found, exact) == np.outer(exact, found)).all()
    assert min_norm(state).exact * 3 == 5


def test_rationalizing_keeps_the_size_of_a_matrix_to_be_scaled():
    matrix = np.array([[1, 2], [3, 4]]) / np.sqrt(30)
    result = scale_matrix(matrix, "1e-9", rationalize=1e-9)
    rows, columns = (np.array(x, float) for x in (result.row_factors, result.column_factors))
    assert np.allclose((rows[:, None] * matrix * columns).sum(0), 1 / 2)


def test_rationalizing_says_when_it_finds_nothing_simple():
    state = parse([0.5, 0.5, 0, 0.5**0.5], rationalize=1e-9, qubits=True)
    assert "by chance" in state.origin.caveats[0] and state.tolist()[0] == ["1/2", "1/2"]


def test_an_option_that_comes_too_late_says_so():
    assert "read already" in min_norm(parse([[0.333333, 1]]), rationalize=1e-5).caveats[-1]


def test_binary_floats():
    for source in [0.1], np.array([0.1]), np.array([0.1 + 0j]):
        assert parse(source, binary_floats=True).tolist() == [f"3602879701896397/{2**55}"]
    assert parse(np.float32([2**-30]), binary_floats=True).tolist() == [f"1/{2**30}"]


@pytest.mark.parametrize("dims", [(2, 3, 4), (3, 3, 3), (2, 2, 2, 2)])
def test_factors_in_every_container(dims, tmp_path):
    rng = random.Random(0)
    factors = [gaussian((dim, 5), rng) for dim in dims]
    terms = (reduce(np.multiply.outer, [x[:, r] for x in factors]) for r in range(5))
    expected, lists = parse(sum(terms)), [x.tolist() for x in factors]
    tables = ["\n".join(" ".join(map(str, row)) for row in rows) for rows in lists]
    sources = [
        factors,
        lists,
        str(lists),
        "\n# next\n".join(tables),
        "\n\n".join(map(str, factors)),
    ]
    sources += [np.array(factors)] if len(set(dims)) == 1 else []
    for source in sources:
        assert parse(source, format="factors") == expected
    paths = [tmp_path / f"{k}.txt" for k in range(len(dims))]
    for path, table in zip(paths, tables, strict=True):
        path.write_text(table)
    np.savez(tmp_path / "all.npz", *factors)
    cells = np.empty(len(dims), object)
    cells[:] = [scipy.sparse.csc_array(x) for x in factors]
    scipy.io.savemat(tmp_path / "all.mat", {"U": cells})
    for source in paths, tmp_path / "all.npz", tmp_path / "all.mat":
        assert load(source, format="factors") == expected


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("1 2\n3 4", "a matrix for each mode"),
        ("|000> + |111>", "a matrix for each mode"),
        ([[[1, 2]], [[1, 2, 3]]], "1×2, 1×3"),
    ],
)
def test_factors_refused(source, message):
    with pytest.raises(InputError, match=message):
        parse(source, format="factors")


def test_a_batch_reads_objects_with_their_options(tmp_path):
    w = np.array([0, 1, 1, 0, 1, 0, 0, 0]) / np.sqrt(3)
    bell = DensityMatrix(np.outer([1, 0, 0, 1], [1, 0, 0, 1]), (2, 2))
    problems = [{"input": w, "qubits": True, "rationalize": 1e-9}, {"input": bell}]
    rows = hmd_exact.batch(problems, tmp_path, quantity="min-norm", workers=1)
    assert [row["exact"] for row in rows] == ["5/3", "1"]
    assert "common factor" in rows[0]["notes"][0]


def test_a_density_matrix_is_never_taken_for_a_tensor():
    bell = parse(np.outer([1, 0, 0, 1], [1, 0, 0, 1]), qubits=True, density=True)
    one = DensityMatrix([[1, 1], [1, 2]], (2,))
    for function, source in (hmd_exact.asymptotic_slice_rank, bell), (scale_matrix, one):
        with pytest.raises(InputError, match="no density matrix"):
            function(source)
    with pytest.raises(hmd_exact.CertificateError, match="not about a tuple"):
        hmd_exact.verify(min_norm(bell.tolist()), bell)
    assert hmd_exact.verify(min_norm(bell), bell).exact == 1


def test_a_tuple_of_states():
    rows = np.array([[1, 0, 0, 1], [0, 1, 2, 0]])
    expected = parse(rows.reshape(2, 2, 2))
    assert parse(rows, qubits=True, tuple_axis="first") == expected
    assert parse(rows.T, qubits=True, tuple_axis="last") == expected
    assert "--tuple leaves it alone" in min_norm(list(rows), qubits=True).caveats[0]
    assert not min_norm(list(rows), qubits=True, tuple=True).caveats


def test_what_an_object_states():
    assert parse(Qobj([[1, 2j, 0, 3]], [[1], [2, 2]])).tolist() == [[1, "-2i"], [0, 3]]
    assert parse(Statevector(range(6), (6,)), dims=(2, 3)).tolist() == [[0, 1, 2], [3, 4, 5]]
    assert "single axis" in parse(Qobj([[1], [0], [0], [1]], [[4], [1]])).origin.caveats[0]
    assert "--density" in parse(Qobj(np.eye(4), [[2, 2], [2, 2]])).origin.caveats[0]


def test_a_common_factor_changes_no_exact_entry():
    rows = [[1, "100000001/100000000"], [1, 1.00000013]]
    assert parse(rows, rationalize=1e-7).tolist()[0] == rows[0]


def test_a_common_factor_of_one_is_not_said_to_be_dropped():
    assert scale_matrix([[2, 1.00000013], [1, 1]], rationalize=1e-7).verdict == "exact"


def test_factors_keep_their_caveats():
    rounded = parse([[0.7071, 1], [0, 1]])
    for source in [rounded, rounded], parse([rounded, rounded]):
        assert "look rounded" in parse(source, format="factors").origin.caveats[0]


@pytest.mark.parametrize("places", [2, 3])
@pytest.mark.parametrize("seed", range(5))
def test_short_amplitudes_look_rounded(places, seed):
    exact = complex_array(disguise(tensors.w(), seed, gaussian=bool(seed % 2), size=3)).ravel()
    state = (exact / np.linalg.norm(exact)).round(places)
    kets = " + ".join(f"({x.real} + {x.imag}i)|{k:03b}>" for k, x in enumerate(state))
    for source in state, str(state), kets:
        assert "look rounded" in parse(source, qubits=True).origin.caveats[0]


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (np.outer([0, 1, 1, 1], [0, 1, 1, 1]) * 0.33, {"density": True}),
        ([[0.5, 0.49], [0.49, 0.5]], {"density": True}),
        ([[0.667, 0.236], [0.236, 0.333]], {"density": True}),
        ([[0.707, 0, 0, 0.707], [0, 0.707, 0.707, 0]], {"tuple_axis": "first"}),
    ],
)
def test_short_densities_and_tuples_look_rounded(source, options):
    assert "look rounded" in parse(source, qubits=True, **options).origin.caveats[0]


def test_rationalizing_is_a_remedy_for_short_amplitudes():
    exact = np.einsum("ia,ajk->ijk", [[1, 1], [0, 1]], complex_array(tensors.w()).real)
    exact = np.einsum("ja,iak->ijk", [[1, 1], [1, 2]], exact)
    result = min_norm((exact / np.linalg.norm(exact)).round(3), rationalize=1e-3)
    assert result.exact * 3 == 5 and "look rounded" not in str(result.caveats)


def test_exact_decimals_have_no_caveat():
    werner = np.diag([0.325, 0.175, 0.175, 0.325]) + np.fliplr(np.diag([0.15, 0, 0, 0.15]))
    assert not parse(werner, qubits=True, density=True).origin.caveats
    for text in "0.28|00> + 0.96|11>", "0.5|00> + 0.9|11>", "0.25|00> + 0.75|11>":
        assert not parse(text).origin.caveats
    for array in np.random.default_rng(0).normal(size=(200, 2, 2, 3)).round(2):
        assert not parse(array).origin.caveats
