"""Each file format gives the same tensor as its JSON twin, however it was saved."""

import gzip
import io
import pickle

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from hmd_exact.errors import InputError
from hmd_exact.formats.inputs import as_matrix_tuple
from hmd_exact.formats.loading import load

ARRAY = np.arange(1, 25).reshape(2, 3, 4)
BY_COLUMNS = "\n".join(f"{x:.16e}" for x in ARRAY.ravel(order="F")) + "\n"


def coordinates(base):
    lines = [(*(i + base for i in index), x) for index, x in np.ndenumerate(ARRAY)]
    return "".join(" ".join(map(str, line)) + "\n" for line in reversed(lines))


TEXTS = {
    "one.tns": coordinates(1),
    "zero.tns": "# counted from 0\n" + coordinates(0),
    "extended.tns": "3 24\n2 3 4\n" + coordinates(1),
    "dense.tns": "tensor\n3 \n2 3 4 \n" + BY_COLUMNS,
    "sparse.tns": "sptensor\n3\n2 3 4\n24\n" + coordinates(1),
    "dense.ttx": "%%MatrixMarket tensor array real general\n%\n2 3 4\n" + BY_COLUMNS,
    "sparse.ttx": "%%MatrixMarket tensor coordinate integer general\n2 3 4 24\n" + coordinates(1),
    "lists.json": str(ARRAY.tolist()),
    "printed.txt": str(ARRAY),
}
SAVINGS = {
    "plain": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: (text + "\n# Größe\n").encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "title": lambda text: ("Our example, as of May 2024\n" + text).encode(),
}


@pytest.fixture
def saved(tmp_path):
    def save(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def written(write, *args, **kwargs):
    stream = io.BytesIO()
    write(stream, *args, **kwargs)
    return stream.getvalue()


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", TEXTS)
def test_text_formats(saved, name, saving):
    path = saved(name + ".gz" * (saving == "gzip"), SAVINGS[saving](TEXTS[name]))
    assert load(path).tolist() == ARRAY.tolist()


@pytest.mark.parametrize(
    "content",
    [
        written(np.save, ARRAY),
        written(np.save, np.asfortranarray(ARRAY.astype(">f4"))),
        written(np.save, ARRAY.astype(str)),
        written(np.savez_compressed, T=ARRAY),
        written(np.savez, *ARRAY),
        written(scipy.io.savemat, {"T": ARRAY.astype(float), "about": "text"}),
        written(scipy.io.savemat, {"T": ARRAY.astype(complex)}, do_compression=True),
        gzip.compress(written(np.save, ARRAY)),
    ],
    ids=range(8),
)
def test_binary_formats_are_known_by_content(saved, content):
    assert load(saved("data", content)).tolist() == ARRAY.tolist()


def test_kruskal(saved):
    factors = [ARRAY[0, :2, :2], ARRAY[1, :, :2], ARRAY[:, 2].T]
    text = "ktensor\n3\n2 3 4\n2\n0.5 -3\n"
    for factor in factors:
        text += f"matrix\n2\n{len(factor)} 2\n" + "".join(f"{2 * a} {2 * b}\n" for a, b in factor)
    expected = np.einsum("r,ir,jr,kr->ijk", [4, -24], *factors)
    assert load(saved("k.tns", text)).tolist() == expected.tolist()


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize(
    ("symmetry", "matrix"),
    [
        ("general", [[1, 0, 3], [4, 5, 0]]),
        ("general", [[1j, 2], [0, 4 - 1j]]),
        ("symmetric", [[1, 2, 3], [2, 0, 5], [3, 5, 0.1]]),
        ("skew-symmetric", [[0, 2, 3], [-2, 0, 5], [-3, -5, 0]]),
        ("hermitian", [[1, 2 + 1j, 3j], [2 - 1j, 0, 5], [-3j, 5, 7]]),
    ],
)
def test_matrix_market_as_scipy_writes_it(saved, symmetry, matrix, sparse):
    array = scipy.sparse.coo_array(matrix) if sparse else np.array(matrix)
    content = written(scipy.io.mmwrite, array, symmetry=symmetry)
    assert load(saved("a.mtx", content)) == load(saved("a.txt", str(matrix)))


MARKET = "%%MatrixMarket matrix coordinate "


@pytest.mark.parametrize(
    ("name", "text", "options", "expected"),
    [
        ("a.mtx", MARKET + "pattern symmetric\n2 2 1\n2 1\n", {}, [[0, 1], [1, 0]]),
        ("a.mtx", MARKET + "real general\n1 2 0\n", {}, [[0, 0]]),
        ("a.mtx", MARKET + "real general\n1 1 1\n1 1 1.0D-30\n", {}, [[f"1/{10**30}"]]),
        ("a.tns", "1 0 5\n2 1 7\n", {}, [[5, 0], [0, 7]]),
        ("a.tns", "1 0 5\n", {"index_base": 0}, [[0], [5]]),
        ("a.tns", "1.0e+00 2.0e+00 1.0e-01\n", {"shape": (2, 2)}, [[0, "1/10"], [0, 0]]),
        ("a.txt", "1 2 5\n", {"format": "frostt"}, [[0, 5]]),
        ("a.tns", "matrix\n2\n2 2\n1 2\n3 4\n", {}, [[1, 2], [3, 4]]),
        ("a.csv", "1\n-2\n", {}, [[1], [-2]]),
        ("a.mat", "  1.0e+00  2.0e+00\n  3.0e+00  4.0e+00\n", {}, [[1, 2], [3, 4]]),
    ],
)
def test_values(saved, name, text, options, expected):
    assert load(saved(name, text), **options).tolist() == expected


def test_surplus_values_are_noted_in_a_ttx_file_and_refused_in_a_matrix(saved):
    text = "%%MatrixMarket tensor array real general\n1 2\n1\n2\n3\n"
    tensor = load(saved("a.ttx", text))
    assert tensor.tolist() == [[1, 2]]
    assert "ignored" in tensor.origin.notes[0]
    with pytest.raises(InputError, match="line 5"):
        load(saved("a.mtx", text.replace("tensor", "matrix")))


def test_a_long_file_in_any_order(saved):
    random = np.random.default_rng(0)
    array = random.integers(-999, 1000, (50, 50, 45))
    lines = [f"{i} {j} {k} {x / 100}" for (i, j, k), x in np.ndenumerate(array)]
    random.shuffle(lines)
    tensor = load(saved("a.tns", "\n".join(lines)))
    assert tensor.denominator == 100
    assert tensor.positions == tuple(np.flatnonzero(array))
    assert tensor.real == tuple(array[array != 0])
    lines[9000] += "?"
    with pytest.raises(InputError, match="line 9001"):
        load(saved("a.tns", "\n".join(lines)))


def test_several_files_make_a_tuple(saved):
    paths = [saved(f"{k}.mtx", written(scipy.io.mmwrite, ARRAY[k])) for k in range(2)]
    assert load(paths).tolist() == ARRAY.tolist()
    with pytest.raises(InputError, match=r"0\.mtx is 3×4 and .*b\.csv is 1×2"):
        load([paths[0], saved("b.csv", "1,2")])


def test_the_tuple_axis_of_a_matlab_array_is_never_guessed(saved):
    path = saved("a.mat", written(scipy.io.savemat, {"A": ARRAY}))
    with pytest.raises(InputError, match="--tuple-axis"):
        as_matrix_tuple(path)
    assert as_matrix_tuple(load(path, tuple_axis="first")).tolist() == ARRAY.tolist()
    last = as_matrix_tuple(load(path, tuple_axis="last"))
    assert last.tolist() == [ARRAY[:, :, k].tolist() for k in range(4)]
    sparse = load(saved("a.tns", coordinates(1)), tuple_axis="last")
    assert sparse == last


def test_cells_sparse_matrices_and_version_4(saved):
    cells = np.empty(2, dtype=object)
    cells[:] = [ARRAY[0], scipy.sparse.csc_array(ARRAY[1].astype(float))]
    path = saved("a.mat", written(scipy.io.savemat, {"A": cells}))
    assert as_matrix_tuple(path).tolist() == ARRAY.tolist()
    for name, content in [
        ("a.npz", written(scipy.sparse.save_npz, scipy.sparse.csr_array(ARRAY[0]))),
        ("b.mat", written(scipy.io.savemat, {"A": ARRAY[0].astype(float)}, format="4")),
    ]:
        assert load(saved(name, content)).tolist() == ARRAY[0].tolist()


def test_named_arrays_are_chosen_by_the_user(saved):
    arrays = {"A": ARRAY[0], "B": ARRAY[1]}
    for content in written(np.savez, **arrays), written(scipy.io.savemat, arrays):
        path = saved("data", content)
        with pytest.raises(InputError, match="holds A, B"):
            load(path)
        assert load(path, array="B").tolist() == ARRAY[1].tolist()
        assert as_matrix_tuple(load(path, array="A,B")).tolist() == ARRAY.tolist()


def test_huge_indices_are_compacted_and_one_zero_slice_stays(saved):
    tensor = load(saved("a.tns", f"7 1 2\n{10**15} 2 3\n"))
    assert tensor.tolist() == [[2, 0], [0, 3], [0, 0]]
    assert "compacted" in tensor.origin.notes[0]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.tns", "1 1 1\n\n2 2\n", "line 3, column 1: .*2 fields"),
        ("a.tns", "1 1 1\n2 -2 1\n", "line 2, column 3: an index"),
        ("a.tns", "1 1 1\n2 1.5 1\n", "line 2, column 3: an index"),
        ("a.tns", "1 1 1\n2 2 nan\n", "line 2, column 5: 'nan'"),
        ("a.tns", "1 1 1_0\n", "line 1, column 5"),
        ("a.tns", "1 1 1\n1 1 2\n", "line 2, column 1: .*twice"),
        ("a.tns", "tensor\n2\n2 2\n1\n2\n3\n", "3 of 4"),
        ("a.tns", "tensor\n1\n2\n1\n2\n3\n", "line 6, column 1: .*goes on"),
        ("a.tns", "matrix\n2\n2 2\n1\n2\n3\n4\n", "by columns and pyttb by rows"),
        ("a.tns", "sptensor\n2\n2 2\n1\n3 1 1\n", "line 5, column 1: .*between 1 and 2"),
        ("a.mtx", "2 2 1\n1 1 1\n", "%%MatrixMarket"),
        ("a.mtx", MARKET + "real general\n2 2 2\n1 1 1\n", "announces 2"),
        ("a.mtx", MARKET + "real diagonal\n", "column 39: 'diagonal'"),
        ("a.mtx", MARKET + "real symmetric\n2 2 2\n2 1 1\n1 2 1\n", "line 4, .*mirror"),
        ("a.mtx", MARKET + "real skew-symmetric\n2 2 1\n1 1 1\n", "line 3, .*diagonal"),
        ("a.mtx", MARKET + "complex hermitian\n2 2 1\n1 1 1 1\n", "diagonal"),
        ("a.npy", written(np.save, np.array([1, None])), "never unpickled"),
        ("a.npz", written(np.savez, np.array([1, None])), "never unpickled"),
        ("a.pkl", pickle.dumps([[1]], protocol=4), "never loaded"),
        ("a.npy", written(np.save, ARRAY)[:-8], "not a readable .npy"),
        ("a.npy", written(np.save, ARRAY) * 2, "more data"),
        ("a.mat", b"MATLAB 7.3 MAT-file", "-v7"),
        ("a.mat", "# Created by Octave\n# type: sparse matrix\n1 1 1\n", "Octave"),
        ("a.gz", gzip.compress(b"[[1]]")[:-4], "gzip"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(saved, name, content, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        load(saved(name, content))


def test_missing_file_and_folder(tmp_path):
    for path in tmp_path / "absent", tmp_path:
        with pytest.raises(InputError, match="cannot be read"):
            load(path)


def matlab_object(class_name, **fields):
    record = np.empty((1, 1), [(name, object) for name in fields])
    record[0, 0] = tuple(np.array(value, float) for value in fields.values())
    return scipy.io.matlab.MatlabObject(record, class_name)


def test_structs_and_objects(saved):
    def read(options=None, **variables):
        return load(saved("a.mat", written(scipy.io.savemat, variables)), **options or {})

    nested = {"about": "", "empty": np.zeros((0, 0)), "inner": {"A": ARRAY[0], "k": 3}}
    assert read(S=nested).tolist() == ARRAY[0].tolist()
    assert read({"array": "S.inner.A"}, S=nested, B=ARRAY[1]).tolist() == ARRAY[0].tolist()
    with pytest.raises(InputError, match=r"holds S\.inner\.A, S\.inner\.k, B"):
        read(S=nested, B=ARRAY[1])
    dense = matlab_object("tensor", data=ARRAY, size=[2, 3, 4, 1])
    assert read(T=dense).tolist() == ARRAY[..., None].tolist()
    unknown = matlab_object("ktensor", weights=[1, 2])
    assert "A is read, and not K" in read(K=unknown, A=ARRAY).origin.caveats[0]
    for variables, message in [
        ({"K": unknown, "n": 3}, "K cannot be read"),
        ({"T": matlab_object("tensor", data=ARRAY, size=[4, 3, 2])}, "do not have its size"),
        ({"T": {"subs": [[1, 2]] * 3, "vals": [[1], [2]], "size": [2, 2, 2]}}, "do not fit"),
        ({"T": {"subs": [[1, 3]], "vals": [[1]], "size": [2, 2]}}, "do not fit"),
    ]:
        with pytest.raises(InputError, match=message):
            read(**variables)


def test_one_stray_zero_byte_is_named_and_does_not_make_a_file_utf_16(tmp_path):
    (path := tmp_path / "a.txt").write_bytes(b"1 2\n3\0 4\n5 6\n")
    with pytest.raises(InputError, match=r"line 2, .*unexpected character '\\x00'"):
        load(path)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_unmarked_utf_16_that_opens_with_few_zero_bytes(encoding, tmp_path):
    title = "Матрица коэффициентов межотраслевого баланса, пересчитанная статистическим управлением"
    (path := tmp_path / "a.txt").write_bytes(f"{title} республики\n1 2\n3 4\n".encode(encoding))
    assert load(path).tolist() == [[1, 2], [3, 4]]
