"""Time and peak memory of reading large inputs, each in a fresh process, and of refusing larger.

python benchmarks/loading.py [ENTRIES ...]    (default: one million and ten million)
"""

from __future__ import annotations

import json
import multiprocessing
import random
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from math import isqrt
from pathlib import Path

import numpy

from hmd_exact import InputError
from hmd_exact.formats.input_limits import DENSE_ENTRIES
from hmd_exact.formats.loading import load

MATRICES = 5


def integers(entries: int) -> numpy.ndarray:
    n = isqrt(entries // MATRICES)
    return numpy.random.default_rng(0).integers(-99, 100, (MATRICES, n, n))


def write_coordinates(path: Path, entries: int, value: Callable[[], object]) -> None:
    with path.open("w") as file:
        for at in random.sample(range(10**9), entries):
            file.write(f"{at // 10**6 + 1} {at // 1000 % 1000 + 1} {at % 1000 + 1} {value()}\n")


def write_linear_forms(path: Path, entries: int) -> None:
    """The Tutte matrix of a sparse graph."""
    n = isqrt(entries)
    rows = [["0"] * n for _ in range(n)]
    for k in range(3 * n):
        i, j = random.sample(range(n), 2)
        rows[i][j], rows[j][i] = f"x{k}", f"-x{k}"
    path.write_text(json.dumps(rows).replace('"', ""))


WRITERS: dict[str, Callable[[Path, int], object]] = {
    "integers.json": lambda path, n: path.write_text(json.dumps(integers(n).tolist())),
    "decimals.json": lambda path, n: path.write_text(
        json.dumps(numpy.random.default_rng(0).normal(size=integers(n).shape).tolist())
    ),
    "integers.npy": lambda path, n: numpy.save(path, integers(n)),
    "integers.csv": lambda path, n: numpy.savetxt(path, numpy.vstack(integers(n)), "%d", ","),
    "integers.tns": lambda path, n: write_coordinates(path, n, lambda: random.randint(1, 99)),
    "decimals.tns": lambda path, n: write_coordinates(path, n, lambda: f"{random.random():.6f}"),
    "linear-forms.txt": write_linear_forms,
}


_SIDE = isqrt(DENSE_ENTRIES) + 1
TOO_LARGE: dict[str, Callable[[], str]] = {
    "MATLAB text": lambda: "[" + ";\n".join([" ".join("1" * _SIDE)] * _SIDE) + "]",
    "MATLAB text, signed decimals": lambda: "A = [" + ("-0.25 " * _SIDE + "\n") * _SIDE + "];",
    "one column": lambda: "1\n" * (DENSE_ENTRIES + 1),
    "one row": lambda: "1," * DENSE_ENTRIES + "1",
    "JSON": lambda: json.dumps([[1] * _SIDE] * _SIDE),
    "LaTeX": lambda: "\\begin{pmatrix}" + ("1&" * _SIDE + "1\\\\\n") * _SIDE + "\\end{pmatrix}",
}


def refusal(path: Path) -> float:
    start = time.perf_counter()
    try:
        load(path)
    except InputError:
        return time.perf_counter() - start
    raise AssertionError(f"{path} is read")


def write(path: Path, entries: int) -> None:
    random.seed(0)
    WRITERS[path.name](path, entries)


def measure(path: Path) -> tuple[float, float, int]:
    """Seconds on the clock, seconds of processor time, and peak MiB."""
    start, used = time.perf_counter(), time.process_time()
    load(path)
    seconds = time.perf_counter() - start, time.process_time() - used
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return *seconds, peak >> (20 if sys.platform == "darwin" else 10)


def main() -> None:
    sizes = [int(float(size)) for size in sys.argv[1:]] or [10**6, 10**7]
    print("| input | entries | file MiB | seconds | CPU seconds | peak MiB |\n" + "|---" * 6 + "|")
    context = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool,
    ):
        for name in WRITERS:
            for entries in sizes:
                path = Path(folder, name)
                pool.submit(write, path, entries).result()
                seconds, used, peak = pool.submit(measure, path).result()
                size = path.stat().st_size >> 20
                row = [name, f"{entries:,}", size, f"{seconds:.2f}", f"{used:.2f}", peak]
                print("|", " | ".join(map(str, row)), "|", flush=True)
        print("\n| just past the dense limit | file MiB | seconds to refuse |\n" + "|---" * 3 + "|")
        for name, text in TOO_LARGE.items():
            (path := Path(folder, "large.txt")).write_text(text())
            seconds = pool.submit(refusal, path).result()
            print(f"| {name} | {path.stat().st_size >> 20} | {seconds:.2f} |", flush=True)


if __name__ == "__main__":
    main()
