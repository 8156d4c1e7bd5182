"""What NumPy, SciPy, SymPy and pandas print or save comes back equal, or is refused."""

import io
import random
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
import sympy

from hmd_exact import InputError, load, parse

SEEDS = range(6)


def random_array(rng, shape):
    """Numbers of at most three decimal places, so that any larger precision prints them exactly."""
    kind = rng.choice(["integer", "real", "complex"])
    size = 10 ** rng.integers(1, 5)
    parts = rng.integers(-size * rng.integers(2), size, (2, *shape)) * (rng.random(shape) < 0.8)
    if kind == "integer":
        return parts[0]
    parts = parts / 10 ** rng.integers(0, 4)
    return parts[0] if kind == "real" else parts[0] + 1j * parts[1]


def values(tensor):
    flat = np.zeros(tensor.size, complex)
    for at, re, im in tensor.nonzero():
        flat[at] = complex(Fraction(re, tensor.denominator), Fraction(im, tensor.denominator))
    return flat.reshape(tensor.shape)


def is_read(source, array, *, places=None, reader=parse, **options):
    """False if the source is refused. Otherwise it must be the array, to the places printed."""
    try:
        found = values(reader(source, **options))
    except InputError:
        return False
    assert found.shape == array.shape, source
    error = 0 if places is None else 10.0**-places * np.maximum(1, abs(array))
    assert (abs(found - array) <= error).all(), source
    return True


@pytest.mark.parametrize("seed", SEEDS)
def test_numpy_prints(seed):
    rng, outcomes = np.random.default_rng(seed), []
    for _ in range(40):
        order = rng.choice([1, 1, 2, 3])
        array = random_array(rng, rng.integers(1, [0, 33, 8, 4][order], order))
        settings = {
            "linewidth": int(rng.choice([20, 31, 40, 75, 120])),
            "precision": int(rng.choice([2, 4, 8, 12])),
            "suppress": bool(rng.integers(2)),
            "sign": rng.choice(["-", "-", "+", " "]),
            "floatmode": rng.choice(["maxprec", "maxprec", "fixed", "maxprec_equal"]),
            "threshold": int(rng.choice([1000, 1000, 1000, 10])),
        }
        with np.printoptions(**settings):
            for text in str(array), repr(array), str(list(array.ravel())):
                expected = array.ravel() if text.startswith("[np.") else array
                outcomes.append(is_read(text, expected, places=settings["precision"]))
    assert np.mean(outcomes) > 0.8


@pytest.mark.parametrize("seed", SEEDS)
def test_a_printed_state_is_always_read_with_its_dimensions(seed):
    rng = np.random.default_rng(seed)
    for width in 20, 40, 75:
        dims = tuple(rng.integers(2, 4, 3).tolist())
        state = random_array(rng, dims)
        text = np.array2string(state.ravel(), max_line_width=width)
        assert is_read(text, state, places=8, dims=dims), text


@pytest.mark.parametrize("seed", SEEDS)
def test_numpy_and_scipy_save(seed, tmp_path):
    rng = np.random.default_rng(seed)
    for _ in range(4):
        matrix = random_array(rng, rng.integers(2, 6, 2))
        sparse = scipy.sparse.coo_array(matrix)
        for name, write in {
            "a.npy": lambda path, x=matrix: np.save(path, x),
            "a.npz": lambda path, x=sparse: scipy.sparse.save_npz(path, x),
            "a.mtx": lambda path, x=sparse: scipy.io.mmwrite(path, x),
            "b.mtx": lambda path, x=matrix: scipy.io.mmwrite(path, x, precision=12),
            "a.mat": lambda path, x=matrix: scipy.io.savemat(path, {"A": x}),
            "b.mat": lambda path, x=sparse: scipy.io.savemat(path, {"S": {"name": "x", "A": x}}),
        }.items():
            write(tmp_path / name)
            assert is_read(tmp_path / name, matrix, reader=load), name
        for fmt in "%.18e", "%g", "%10.4f":
            for delimiter in " ", ",", "\t":
                np.savetxt(stream := io.StringIO(), matrix, fmt, delimiter, header="a matrix")
                is_real = not np.iscomplexobj(matrix)
                assert is_read(stream.getvalue(), matrix, places=4) or not is_real
        assert not is_read(str(sparse), matrix)


@pytest.mark.parametrize("seed", SEEDS)
def test_pandas(seed):
    rng = np.random.default_rng(seed)
    for _ in range(8):
        matrix = random_array(rng, rng.integers(2, 6, 2)).real
        frame, separator = pd.DataFrame(matrix), rng.choice([",", "\t", " "])
        assert is_read(frame.to_csv(header=False, index=False, sep=separator), matrix)
        assert is_read(frame.to_string(header=False, index=False), matrix, places=5)
        assert is_read(frame.to_json(orient="values"), matrix)
        named = frame.rename(columns=lambda k: f"column{k}")
        for text in str(frame), frame.to_csv(), named.to_csv(index=False), str(frame[0]):
            assert not is_read(text, matrix)
        for labelled in {"index": False}, {"header": False}:
            assert parse(frame.to_csv(**labelled)).origin.caveats
        assert parse(frame) == parse(named) == parse(matrix)


PRINTERS = [str, sympy.latex, sympy.mathematica_code, sympy.maple_code, sympy.octave_code]
PRINTERS += [sympy.julia_code, sympy.srepr]
DRAWINGS = [
    lambda x, unicode=unicode, width=width: sympy.pretty(x, use_unicode=unicode, num_columns=width)
    for unicode in (False, True)
    for width in (20, 80)
]


def random_coefficient(rng):
    return sympy.Rational(rng.randint(-3, 3), rng.choice([1, 1, 2])) * rng.choice([1, 1, sympy.I])


def outcome(text, expected):
    try:
        found = parse(text)
    except InputError:
        return False
    assert found == expected, text
    return True


@pytest.mark.parametrize("seed", SEEDS)
def test_sympy_prints(seed):
    rng = random.Random(seed)
    symbols = sympy.symbols(rng.choice(["x y z", "x_0 x_1 x_2"]))
    for _ in range(3):
        rows, cols = rng.randint(1, 3), rng.randint(2, 3)
        layers = [sympy.Matrix(rows, cols, lambda *_: random_coefficient(rng)) for _ in symbols]
        for layer in layers:
            layer[0, 0] = rng.choice([1, 2, -1])
        matrix = sum((x * layer for x, layer in zip(symbols, layers, strict=True)), 0 * layers[0])
        monomials = sorted(sympy.itermonomials(symbols, 3, 3), key=str)
        cubic = sum(random_coefficient(rng) * x for x in rng.sample(monomials, 3))
        cubic += 9 * sympy.prod(symbols)
        third = sympy.derive_by_array(sympy.hessian(cubic, symbols), symbols) / 6
        for value, entries in (matrix, [x.tolist() for x in layers]), (cubic, third.tolist()):
            read = [outcome(printer(value), parse(entries)) for printer in PRINTERS + DRAWINGS]
            assert all(read[:4])
