"""Ranks with scalars, each as a whole command: reading, search and check.

python benchmarks/scalars.py
"""

from __future__ import annotations

import json
import subprocess
import sys
import time
from itertools import combinations
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[1]
RESOLVENT = "(s - x)^-1 - (t - x)^-1 = (t - s)*(s - x)^-1*(t - x)^-1"
PUSH_THROUGH = "x*(t + y*x)^-1 = (t + x*y)^-1*x"


def hide(matrices: np.ndarray, largest: int) -> np.ndarray:
    rng = np.random.default_rng(1)
    left, right = (rng.integers(-largest, largest + 1, (n, n)) for n in matrices.shape[1:])
    return left @ matrices @ right


def written(matrices: np.ndarray, words: list[str]) -> str:
    def entry(values: np.ndarray) -> str:
        return " + ".join(f"({c})*{word}" for c, word in zip(values, words, strict=True))

    return json.dumps([list(map(entry, row)) for row in matrices.transpose(1, 2, 0)])


def planted(n: int, kernel: int = 0) -> str:
    """A random pencil in x, y, z, t·x and 1, above blocks that drop at 2, −1/3, ±√2 and ±i."""
    matrices = np.random.default_rng(0).integers(-3, 4, (5, n, n))
    matrices[:, -6:] = 0
    x, tx = matrices[0, -6:, -6:], matrices[3, -6:, -6:]
    tx[:] = np.diag([1, 3, 1, 1, 1, 1])
    x[0, 0], x[1, 1], x[2, 3], x[3, 2], x[4, 5], x[5, 4] = -2, 1, 2, 1, -1, 1
    if kernel:
        # Column 0 becomes t times column 1, so the kernel moves with t.
        matrices[:, :, :2] = 0
        matrices[3, :-6, 0] = matrices[0, :-6, 1] = np.arange(n - 6) % 5 - 2
        matrices[:, 0] = 0
    return written(hide(matrices, 3), ["x", "y", "z", "t*x", "1"])


def eigenvalues(n: int) -> str:
    matrix = np.random.default_rng(0).integers(-9, 10, (n, n))
    return written(np.array([matrix, -np.eye(n, dtype=int)]), ["1", "t"])


def koszul(p: int, largest: int) -> str:
    """Wedging with a vector, from degree p to p + 1 in dimension 2p + 1."""
    dim = 2 * p + 1
    targets = {s: i for i, s in enumerate(combinations(range(dim), p + 1))}
    matrices = np.zeros((dim, len(targets), len(targets)), int)
    for j, source in enumerate(combinations(range(dim), p)):
        for k in set(range(dim)) - set(source):
            matrices[k, targets[tuple(sorted((*source, k)))], j] = (-1) ** sum(
                s < k for s in source
            )
    return json.dumps((hide(matrices, largest) if largest else matrices).tolist())


def skew(n: int) -> str:
    sign = {-1: "-", 1: ""}
    return json.dumps(
        [
            [
                f"{sign[np.sign(j - i)]}x_{min(i, j)}_{max(i, j)}" if i != j else "0"
                for j in range(n)
            ]
            for i in range(n)
        ]
    )


CASES = {
    "the resolvent identity": ("identity", "s,t", lambda: RESOLVENT),
    "the push-through identity": ("identity", "t", lambda: PUSH_THROUGH),
    "hidden 30×30 family, six planted roots": ("ncrk", "t", lambda: planted(30)),
    "the same, with a kernel that moves": ("ncrk", "t", lambda: planted(30, 1)),
    "eigenvalues of a random 30×30 matrix": ("ncrk", "t", lambda: eigenvalues(30)),
    "35×35 Koszul map, hidden by entries up to 9": ("ncrk", "all", lambda: koszul(3, 9)),
    "126×126 Koszul map": ("ncrk", "all", lambda: koszul(4, 0)),
    "generic skew 7×7": ("ncrk", "all", lambda: skew(7)),
    "generic skew 13×13": ("ncrk", "all", lambda: skew(13)),
}


def main() -> None:
    print("| input | rank | exceptions | seconds |\n" + "|---" * 4 + "|")
    for name, (command, scalars, make) in CASES.items():
        line = [sys.executable, "-m", "hmd_exact", command, "-", "--scalars", scalars, "--json"]
        text, start = make(), time.perf_counter()
        output = subprocess.run(line, input=text, cwd=ROOT, capture_output=True, text=True)
        seconds, found = time.perf_counter() - start, json.loads(output.stdout)
        rank = found["exact"] or f"{found['lower']} to {found['upper']}"
        count = (
            ""
            if found["exceptions"] is None
            else sum(map(bool, (x["exact"] for x in found["exceptions"])))
        )
        print(f"| {name} | {rank} | {count} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main()
