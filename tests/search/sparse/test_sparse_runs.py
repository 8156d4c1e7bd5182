"""The sparse search beside the dense one, and with budgets, checkpoints, proofs and the command."""

import json
import random
from fractions import Fraction

import numpy as np
import pytest
from disguise import disguise, shuffled

import hmd_exact
from hmd_exact import tensors
from hmd_exact.certificate import reduction
from hmd_exact.cli.main import main
from hmd_exact.search.sparse import engine

TRUNCATED = shuffled(tensors.truncated_polynomials(30))
LEAST_NORM = Fraction(2 * 61, 30 * 31)
QUANTITIES = ["quantum_functional", "min_norm", "stable_rank", "asymptotic_slice_rank"]


@pytest.mark.parametrize("name", QUANTITIES)
@pytest.mark.parametrize("seed", range(3))
def test_both_searches_agree(name, seed, monkeypatch):
    rng, entries = random.Random(seed), np.zeros((4, 5, 5), complex)
    for _ in range(8):
        index = tuple(int(n * rng.random() ** 2) for n in entries.shape)
        entries[index] = complex(rng.randint(1, 9), seed % 2)
    dense = getattr(hmd_exact, name)(entries)
    monkeypatch.setattr(reduction, "TINY", 0)
    monkeypatch.setattr(reduction, "SPARSITY", 0)
    sparse = getattr(hmd_exact, name)(entries)
    assert dense.stopped is sparse.stopped is None and dense.exact == sparse.exact
    assert max(dense.lower, sparse.lower) <= min(dense.upper, sparse.upper)


@pytest.mark.parametrize("steps", [0, 2, 5])
def test_a_stopped_search_encloses_the_value(steps):
    result = hmd_exact.min_norm(TRUNCATED, max_steps=steps)
    assert result.stopped == "steps" and result.lower <= LEAST_NORM <= result.upper


def test_a_stopped_scaling_keeps_its_progress():
    tensor = shuffled(tensors.kronecker(tensors.matrix_multiplication(3), disguise(tensors.w())))
    start, later = (hmd_exact.quantum_functional(tensor, max_steps=n) for n in (0, 16))
    assert later.stopped == "steps" and start.lower < 16 < later.lower


def test_a_checkpoint_keeps_a_distribution(tmp_path):
    path = tmp_path / "checkpoint.json"
    assert hmd_exact.min_norm(TRUNCATED, checkpoint=path, max_steps=2).exact is None
    assert hmd_exact.min_norm(TRUNCATED, resume=path).exact == LEAST_NORM
    assert hmd_exact.min_norm(TRUNCATED, resume=path, max_steps=0).exact == LEAST_NORM


def test_the_engines_share_a_checkpoint(tmp_path):
    tensor, path = tensors.truncated_polynomials(11), tmp_path / "checkpoint.json"
    hmd_exact.min_norm(tensor, checkpoint=path, max_steps=3)
    hmd_exact.min_norm(tensor, resume=path, max_steps=2, engine="mpmath")
    assert hmd_exact.min_norm(tensor, resume=path).exact == Fraction(2 * 23, 11 * 12)


def test_large_cells_are_refused_for_their_size():
    rng = random.Random(0)
    positions = sorted(rng.sample(range(300**3), 4000))
    tensor = hmd_exact.Tensor(
        (300,) * 3, [rng.randint(1, 9) for _ in positions], positions=positions
    )
    result = hmd_exact.quantum_functional(tensor)
    assert result.stopped == "size" and 290 < result.lower < result.upper == 300


def test_the_paper_s_iteration_needs_the_dense_tensor():
    with pytest.raises(hmd_exact.InputError, match="the dense tensor's number of entries"):
        hmd_exact.quantum_functional(tensors.w(60), engine="mpmath")


def test_the_command_with_a_certificate_and_a_proof(tmp_path, capsys):
    source, certificate, proof = (tmp_path / name for name in ("t.tns", "c.json", "p.txt"))
    lines = (
        f"{i + 1} {j + 1} {i + j + 1} {1 + i * j % 7}" for i in range(30) for j in range(30 - i)
    )
    source.write_text("\n".join(lines))
    files = ["--certificate", str(certificate), "--proof", str(proof)]
    assert main(["min-norm", str(source), "--json", *files]) == 0
    assert Fraction(json.loads(capsys.readouterr().out)["exact"]) == LEAST_NORM
    assert main(["verify", str(certificate)]) == 0
    assert "differ in the index of just one mode" in " ".join(proof.read_text().split())


def test_the_theorems_bounds_of_a_large_sparse_tensor(capsys):
    state = " + ".join(f"|{1 << k:040b}>" for k in range(40))
    assert main(["bounds", "-e", state, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)


def test_the_dense_search_has_default_steps_of_its_own(monkeypatch):
    def stall(run, *_):
        while True:
            run.budget.tick()

    monkeypatch.setattr(engine, "_settle", stall)
    tensor = shuffled(tensors.truncated_polynomials(11))
    assert hmd_exact.min_norm(tensor).exact == Fraction(2 * 23, 11 * 12)
    assert hmd_exact.min_norm(tensor, max_steps=9000).stopped == "steps"
