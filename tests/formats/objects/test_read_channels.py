"""Channels and sparse operators of Qiskit and QuTiP. The printouts are from QuTiP 5.3."""

from math import prod
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse
from disguise import parts_of

from hmd_exact import InputError, ncrk, parse, scale_matrix

ISOMETRY = np.eye(3)[:, :2]
PRINTOUT = """\
Quantum object: dims={}, shape=(6, 6), type='super', dtype=Dense, isherm=True, superrep='choi'
Qobj data =
[[1. 0. 0. 0. 1. 0.]
 [0. 0. 0. 0. 0. 0.]
 [0. 0. 0. 0. 0. 0.]
 [0. 0. 0. 0. 0. 0.]
 [1. 0. 0. 0. 1. 0.]
 [0. 0. 0. 0. 0. 0.]]"""


def choi_matrix(kraus):
    """Σ |i⟩⟨j| ⊗ Φ(|i⟩⟨j|), as both libraries define it."""
    size = kraus[0].shape[1]
    units = np.eye(size * size).reshape(-1, size, size)
    return sum(np.kron(unit, k @ unit @ k.conj().T) for unit in units for k in kraus)


class QuantumChannel:
    def __init__(self, data, inputs, outputs):
        self.data, self.input_dims, self.output_dims = data, lambda: inputs, lambda: outputs


class Choi(QuantumChannel):
    pass


class Qobj:
    def __init__(self, data, dims, superrep=None):
        self._data, self.dims, self.superrep = data, dims, superrep

    def data_as(self, copy):
        return self._data

    def full(self):
        assert not scipy.sparse.issparse(self._data)
        return self._data


def qutip_choi(kraus, first, second):
    return Qobj(choi_matrix(kraus), [[list(first), list(second)]] * 2, "choi")


def assert_transposes(found, kraus):
    """Two lists of vectors with one Σ v·v† differ by an isometry."""
    assert found.shape[1:] == kraus[0].T.shape
    real, imag = parts_of(found)
    ours = (real.astype(float) + 1j * imag.astype(float)).reshape(len(real), -1)
    theirs = np.array([k.T.ravel() for k in kraus])
    first, second = (x.T @ x.conj() for x in (ours, theirs))
    assert np.allclose(first / first.trace(), second / second.trace())


@pytest.mark.parametrize(
    ("inputs", "outputs"), [((2,), (3,)), ((3,), (2,)), ((2, 3), (2, 2)), ((2,), (2,))]
)
def test_the_vectors_are_transposed_kraus_operators(inputs, outputs):
    dims, rng = (prod(inputs), prod(outputs)), np.random.default_rng(0)
    kraus = list(rng.integers(-3, 4, (2, *dims[::-1], 2)) @ [1, 1j])
    matrix = choi_matrix(kraus)
    assert_transposes(parse(matrix, density=True, dims=dims), kraus)
    assert_transposes(parse(Choi(matrix, inputs, outputs)), kraus)
    assert_transposes(parse(qutip_choi(kraus, inputs, outputs)), kraus)
    assert_transposes(parse(qutip_choi(kraus, outputs, inputs), dims=dims), kraus)
    finer = inputs[::-1] + outputs[::-1]
    assert parse(Choi(matrix, inputs, outputs), dims=finer).shape[1:] == finer


@pytest.mark.parametrize(
    "source",
    [
        Choi(choi_matrix([ISOMETRY]), (2,), (3,)),
        qutip_choi([ISOMETRY], [2], [3]),
        qutip_choi([ISOMETRY], [3], [2]),
        PRINTOUT.format("[[[2], [3]], [[2], [3]]]"),
        PRINTOUT.format("[[[3], [2]], [[3], [2]]]"),
    ],
    ids=["Choi", "to_choi", "kraus_to_choi", "printed to_choi", "printed kraus_to_choi"],
)
def test_an_isometry_has_its_rank(source, request):
    result = ncrk(source)
    # Where the stated order is overruled, the user is told.
    assert (result.exact, len(result.caveats)) == (2, "kraus_to_choi" in request.node.name)
    assert_transposes(parse(source), [ISOMETRY])


def test_amplitude_damping():
    result = ncrk(Path(__file__).parents[1] / "cases" / "qutip-choi.txt", density=True)
    assert (result.exact, result.caveats) == (2, ())


def test_an_order_that_the_trace_does_not_decide_has_a_caveat():
    partial_trace = [np.kron(np.eye(2), row) for row in np.eye(2)]
    for kraus, dims in ([ISOMETRY * [1, 2]], (2, 3)), (partial_trace, (4, 2)):
        source = qutip_choi(kraus, dims[:1], dims[1:])
        assert "kraus_to_choi" in ncrk(source).caveats[0]
        assert not ncrk(source, dims=dims).caveats


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (Choi(choi_matrix([ISOMETRY]), (2,), (3,)), {"dims": (3, 2)}, "from 2 to 3 dimensions"),
        *(
            (type(name, (QuantumChannel,), {})(np.eye(4), (2,), (2,)), {}, f"{name} is not.*Kraus")
            for name in ("SuperOp", "Kraus", "PTM", "Chi", "Stinespring")
        ),
        *((Qobj(np.eye(4), [[[2], [2]]] * 2, x), {}, "to_choi") for x in ("super", "chi")),
        (Qobj(np.eye(16), [[[2]] * 4] * 2, "choi"), {}, "one input and one output"),
        (PRINTOUT.format("[[[2], [3]], [[2], [3]]]").replace("choi", "chi"), {}, "to_choi"),
        (PRINTOUT.format("[[[2], [2]], [[2], [2]]]"), {}, "4 amplitudes, not 6"),
        ("Choi([[1.+0.j]],\n     input_dims=(1,), output_dims=(1,))", {}, "--dims INPUT,OUTPUT"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_refusals(source, options, message):
    with pytest.raises(InputError, match=message):
        parse(source, **options)


def test_a_sparse_object_stays_sparse():
    size, dims = 2**20, [[2] * 20] * 2
    stored = scipy.sparse.coo_matrix(([1j, 2], ([0, size - 1], [0, size - 1])))
    old = type("Qobj", (SimpleNamespace,), {})(data=stored, dims=dims)
    for operator in Qobj(stored, dims), old:
        assert list(parse(operator).nonzero()) == [(0, 0, 1), (size * size - 1, 2, 0)]
        with pytest.raises(InputError, match="past the limit"):
            parse(operator, density=True)
    ket = Qobj(stored.tocsc()[:, [0]], [dims[0], [1]])
    assert parse(ket) == parse(f"i|{'0' * 20}>", qubits=True)


def test_a_list_is_measured_before_its_members_are_made_dense():
    view, sparse = np.broadcast_to(1, (4096, 4096)), scipy.sparse.eye(4096)
    for source in [view] * 999, [Qobj(view, [[4096]] * 2)] * 999, [[1], *[sparse] * 999]:
        with pytest.raises(InputError, match="past the limit"):
            parse(source)
    with pytest.raises(InputError, match="but the matrix has 1 row"):
        scale_matrix([[1]], rows=scipy.sparse.coo_array(([1], ([0],)), shape=(10**10,)))
