"""Inputs whose non-commutative rank is known from mathematics. No library code but Tensor."""

import random
from itertools import combinations, permutations

import numpy as np
from disguise import disguise

from hmd_exact import Tensor

HUA = "x - (x^-1 + (y^-1 - x)^-1)^-1 = x*y*x"


def hide(matrices, seed=0, **options):
    return disguise(matrices, seed, first_axis=1, **options)


def shear(matrices, seed=0):
    """Random row and column operations: a disguise that keeps the entries of large tuples short."""
    rng, matrices = random.Random(seed), matrices.copy()
    for view in (matrices, matrices.transpose(0, 2, 1)):
        for _ in range(4 * view.shape[1]):
            i, j = rng.sample(range(view.shape[1]), 2)
            view[:, i] += rng.choice([-1, 1]) * view[:, j]
    return matrices


def exterior(p):
    """Wedging with a vector, from degree p to p + 1 in dimension 2p + 1."""
    dim = 2 * p + 1
    sources = list(combinations(range(dim), p))
    targets = {s: i for i, s in enumerate(combinations(range(dim), p + 1))}
    matrices = np.zeros((dim, len(targets), len(sources)), object)
    for j, source in enumerate(sources):
        for k in set(range(dim)) - set(source):
            matrices[k, targets[tuple(sorted((*source, k)))], j] = (-1) ** sum(
                s < k for s in source
            )
    return matrices


def block_sum(*tuples):
    """The block diagonal matrices, in shared variables."""
    shapes = np.array([t.shape for t in tuples])
    total = np.zeros((shapes[:, 0].max(), *shapes[:, 1:].sum(axis=0)), object)
    i = j = 0
    for t in tuples:
        total[: len(t), i : i + t.shape[1], j : j + t.shape[2]] = t
        i, j = i + t.shape[1], j + t.shape[2]
    return total


def kronecker_block(n):
    """The n×(n+1) pencil of rank n whose kernel has the highest degree."""
    return np.array([np.eye(n, n + 1, k, int) for k in (0, 1)]).astype(object)


def sparse(count, rows, cols, entries):
    ordered = sorted(((k * rows + i) * cols + j, value) for k, i, j, value in entries)
    positions, values = zip(*ordered, strict=True)
    return Tensor((count, rows, cols), values, positions=positions)


def edmonds(rows, cols, edges):
    return sparse(len(edges), rows, cols, [(k, i, j, 1) for k, (i, j) in enumerate(edges)])


def tutte(n, edges):
    pairs = [((k, i, j, 1), (k, j, i, -1)) for k, (i, j) in enumerate(edges)]
    return sparse(len(edges), n, n, [entry for pair in pairs for entry in pair])


def random_graph(n, count, seed):
    rng = random.Random(seed)
    return sorted({tuple(sorted(rng.sample(range(n), 2))) for _ in range(count)})


def standard_polynomial(degree):
    """Σ sgn(π)·x_π(1)…x_π(degree), which vanishes on n×n matrices exactly when degree ≥ 2n."""
    return " ".join(
        "+-"[sum(a > b for a, b in combinations(order, 2)) % 2] + "*".join(f"x{k}" for k in order)
        for order in permutations(range(1, degree + 1))
    ).lstrip("+")
