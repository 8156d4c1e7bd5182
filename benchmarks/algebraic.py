"""Time and memory of certified ncrk, search and check together, beside two uncertified baselines.

python benchmarks/algebraic.py [baselines | threshold]

The floor reads the tuple into FLINT and takes one n×n modular rank. The textbook method takes the
modular rank of a random (n−1)-fold blow-up. Each row runs in a process of its own.
"""

from __future__ import annotations

import random
import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np
from flint import fmpz_mat, nmod_mat

import hmd_exact
from hmd_exact import Tensor

COUNT = 5
PRIME = 2**20 - 3


def dense(matrices: np.ndarray) -> Tensor:
    return Tensor(matrices.shape, tuple(matrices.ravel().tolist()))


def full_rank(n: int, seed: int = 0) -> Tensor:
    return dense(np.random.default_rng(seed).integers(-9, 10, (COUNT, n, n)))


def hidden_deficient(n: int, seed: int = 0, size: int = 3) -> Tensor:
    """ncrk n − 1, from a zero block of half the size behind random changes of basis."""
    rng = np.random.default_rng(seed)
    matrices = rng.integers(-9, 10, (COUNT, n, n)).astype(object if size > 99 else int)
    matrices[:, : n // 2, : n + 1 - n // 2] = 0
    left, right = rng.integers(-size, size + 1, (2, n, n))
    return dense(left @ matrices @ right)


def tutte(n: int, seed: int = 0, degree: int = 4) -> Tensor:
    """The Tutte matrix of a random graph, with one variable for each edge."""
    rng = random.Random(seed)
    edges = sorted({tuple(sorted(rng.sample(range(n), 2))) for _ in range(n * degree // 2)})
    positions = [(k * n + a) * n + b for k, (i, j) in enumerate(edges) for a, b in ((i, j), (j, i))]
    return Tensor((len(edges), n, n), (1, -1) * len(edges), positions=positions)


def floor(tensor: Tensor) -> int:
    count, n, _ = tensor.shape
    total = nmod_mat(n, n, PRIME)
    for k in range(count):
        entries = list(tensor.real[k * n * n : (k + 1) * n * n])
        total += nmod_mat(fmpz_mat(n, n, entries), PRIME) * random.randrange(PRIME)
    return total.rank()


def textbook(tensor: Tensor) -> int:
    (_, n, _), rng = tensor.shape, np.random.default_rng(0)
    matrices = np.array(tensor.real).reshape(tensor.shape) % PRIME
    blown = sum(np.kron(a, rng.integers(PRIME, size=(n - 1, n - 1))) for a in matrices) % PRIME
    return nmod_mat(fmpz_mat(blown.tolist()), PRIME).rank() // (n - 1)


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    """The answer, and the processor seconds that it took."""
    start = time.process_time()
    answer = work()
    return answer, time.process_time() - start


INPUTS = {
    "full rank, n = 1000": (partial(full_rank, 1000), floor),
    "full rank, n = 50": (partial(full_rank, 50), textbook),
    "hidden deficient, n = 50": (partial(hidden_deficient, 50), textbook),
    "hidden deficient, n = 100": (partial(hidden_deficient, 100), floor),
    "hidden deficient, n = 300": (partial(hidden_deficient, 300), floor),
    "Tutte, 1000 vertices": (partial(tutte, 1000), None),
    "Tutte, 20000 vertices": (partial(tutte, 20000), None),
}


def measure(name: str) -> dict[str, Any]:
    make, baseline = INPUTS[name]
    hmd_exact.ncrk("[[0, x, y], [x, 0, 0], [y, 0, 0]]", method="algebraic")  # Import everything.
    tensor = make()
    result, seconds = timed(lambda: hmd_exact.ncrk(tensor))
    row = {"ncrk": result.exact, "seconds": seconds}
    row["MiB"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    if baseline is not None:
        row |= {
            "baseline": baseline.__name__,
            "baseline seconds": timed(lambda: baseline(tensor))[1],
        }
    return row


def threshold(n: int, size: int, trials: int = 5) -> dict[str, float]:
    """The median and the longest time of each method on hidden deficient tuples."""
    row = {}
    for method in ("descent", "algebraic"):
        tensors = [hidden_deficient(n, seed, size) for seed in range(trials + 1)]
        _, *times = (timed(partial(hmd_exact.ncrk, t, method=method))[1] for t in tensors)
        row |= {f"{method} median": statistics.median(times), f"{method} longest": max(times)}
    return row


def print_baselines() -> None:
    print("| input | ncrk | seconds | peak MiB | against the baseline |\n" + "|---" * 5 + "|")
    for name in INPUTS:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            row = pool.submit(measure, name).result()
        relation = ""
        if "baseline" in row:
            ratio = row["seconds"] / row["baseline seconds"]
            relation = f"{ratio:.1f}× slower" if ratio > 1 else f"{1 / ratio:.0f}× faster"
            relation += f" than the {row['baseline']}, {row['baseline seconds']:.3f} s"
        figures = f"{row['ncrk']} | {row['seconds']:.2f} | {row['MiB']}"
        print(f"| {name} | {figures} | {relation} |", flush=True)


def print_threshold() -> None:
    print("\n| n | basis entries | descent: median | longest | algebraic: median | longest |")
    print("|---" * 6 + "|")
    for n, size in ((4, 3), (8, 3), (12, 3), (16, 3), (24, 3), (8, 10**4), (8, 10**12)):
        cells = " | ".join(f"{value:.3f}" for value in threshold(n, size).values())
        print(f"| {n} | up to {size:g} | {cells} |", flush=True)


def main() -> None:
    for table in sys.argv[1:] or ("baselines", "threshold"):
        {"baselines": print_baselines, "threshold": print_threshold}[table]()


if __name__ == "__main__":
    main()
