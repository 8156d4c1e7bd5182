"""Matrices with a scalar t whose ranks are known from mathematics, at every value of t."""

import random

import numpy as np

SKEW = [["0", "x", "y"], ["-x", "0", "z"], ["-y", "-z", "0"]]


def diagonal(*blocks):
    """The block diagonal matrix. A text stands for a 1×1 block."""
    blocks = [[[block]] if isinstance(block, str) else block for block in blocks]
    rows, before, width = [], 0, sum(len(block[0]) for block in blocks)
    for block in blocks:
        rows += [["0"] * before + row + ["0"] * (width - before - len(row)) for row in block]
        before += len(block[0])
    return rows


def invertible(size, rng, largest=2):
    while True:
        matrix = np.array(
            [[rng.randint(-largest, largest) for _ in range(size)] for _ in range(size)]
        )
        if abs(np.linalg.det(matrix)) > 0.5:
            return matrix


def hidden(rows, seed=0):
    """P·M·Q for random invertible P and Q, which keeps the rank at every t."""
    rng = random.Random(seed)
    left, right = invertible(len(rows), rng), invertible(len(rows[0]), rng)
    cells = [(a, b, x) for a, row in enumerate(rows) for b, x in enumerate(row) if x != "0"]

    def entry(i, j):
        terms = [f"({c})*({x})" for a, b, x in cells if (c := left[i, a] * right[b, j])]
        return " + ".join(terms) or "0"

    return [[entry(i, j) for j in range(len(right))] for i in range(len(left))]


def text(rows):
    return str(rows).replace("'", "")


def shifted(matrix):
    """A − t."""
    return [[f"{x}{' - t' * (i == j)}" for j, x in enumerate(row)] for i, row in enumerate(matrix)]
