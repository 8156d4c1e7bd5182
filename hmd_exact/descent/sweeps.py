"""Alternating scaling in doubles: triangular matrices give each marginal its target in turn."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq

from .arithmetic import Array

Target = Sequence[Sequence[fmpq]]
"""For each factor, a spectrum in falling order."""

_LARGEST_CONDITION = 1e3


def sweeps(
    array: Array, factors: Sequence[int | None], target: Target
) -> Iterator[tuple[float, list[Array]]]:
    """After each sweep, the largest Frobenius error that it met, and the matrices.

    They end once they are slow or ill-conditioned. Where the target is zero the slices must be.
    """
    shape, spectra = array.shape, [np.array([float(q) for q in row if q]) for row in target]
    matrices, previous = [np.eye(len(row)) for row in target], np.inf
    while True:
        worst = 2.0**-60
        for dim, factor in zip(shape, factors, strict=True):
            array = array.reshape(dim, -1)
            if factor is None:
                array = array.T
                continue
            q, step = spectra[factor], np.eye(dim, dtype=array.dtype)
            gram = array[: len(q)] @ array[: len(q)].conj().T
            try:
                inverse = np.tril(np.linalg.inv(np.linalg.cholesky(gram)))
            except np.linalg.LinAlgError:
                return
            step[: len(q), : len(q)] = np.sqrt(q * gram.trace().real)[:, None] * inverse
            array, matrices[factor] = array.T @ step.T, step @ matrices[factor]
            worst = max(worst, float(np.linalg.norm(gram / gram.trace() - np.diag(q))))
        if worst > 0.9 * previous or not max(map(np.linalg.cond, matrices)) < _LARGEST_CONDITION:
            return
        yield worst, list(matrices)
        previous = worst
