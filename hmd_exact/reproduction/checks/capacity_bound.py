"""This project's bound log Cap ≥ −B, at the certified nearest point of the polytope."""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from math import prod

import numpy as np
from flint import arb, ctx, fmpq_mat

from ...exact.arb_precision import workprec
from ...exact.matrix import RingMatrix
from ...framework import log_capacity
from ..hermitian_balls import entries
from ..instances import Instance
from ..ranges import UNBOUNDED, unless_scalar
from ..trial import Trial
from ..verdict import Claim, Comparison

_ROTATIONS, _STEPS = 2, 150
_LETTERS = (
    "T is the concise integer tensor, p the point of least norm in its moment polytope, "
    "and B the sum of the logarithms of the modes' sizes."
)


def capacity_bound(trial: Trial, instance: Instance) -> Iterator[Claim]:
    point, limit = trial.nearest_point(instance), -instance.capacity_bound() * trial.constant
    rng, target = random.Random(0), [[float(x) for x in p] for p in point]
    estimates = []
    for _ in range(_ROTATIONS):
        trial.tick()
        matrices, scales = zip(*(_rotation(n, rng) for n in instance.dims), strict=True)
        unit = prod(scale for scale in instance.action.spread(scales) if scale)
        rotated = replace(instance.moved(list(matrices)).tensor, denominator=unit)
        found = log_capacity(
            instance.representation, rotated, target, max_steps=_STEPS, digits="double"
        )
        estimates.append(float(found.value))
    allowed = unless_scalar(instance, UNBOUNDED)
    statement = (
        "The logarithm of the capacity of T at p, which sets the constant in the rates, "
        f"is at least −B. {_LETTERS}"
    )
    yield Claim(statement, "≥", [Comparison(arb(max(estimates)), limit, allowed)], rounded=True)
    comparisons = []
    for k, element in enumerate(trial.scaling_path(instance)[: trial.steps + 1]):
        with workprec(ctx.prec + 2 * max(g.rows * g.bits() for g in element)):
            squares = trial.balls.frame([entries(g @ g.adjoint()) for g in element]).spectra
            pairs = zip(point, squares, strict=True)
            stretch = (
                sum(np.dot(trial.balls.log(s[::-1]), np.array(p, object)) for p, s in pairs) / 2
            )
            observed = instance.moved(element).log_norm() - stretch
            comparisons.append(Comparison(observed, limit, allowed, k))
    statement = (
        "For invertible matrices g with the rising singular values s, log‖g·T‖ − Σ p·log s is at "
        f"least −B. {_LETTERS}"
    )
    yield Claim(statement, "≥", comparisons, "g along a run")


def _rotation(n: int, rng: random.Random) -> tuple[RingMatrix, int]:
    """The numerators and the denominator of a random orthogonal matrix, by Cayley's transform."""
    skew, one = fmpq_mat(n, n), fmpq_mat(RingMatrix.identity(n).layers[0])
    for i, j in combinations(range(n), 2):
        skew[i, j] = rng.randint(-999, 999)
        skew[j, i] = -skew[i, j]
    numerators, denominator = ((one * 997 - skew) * (one * 997 + skew).inv()).numer_denom()
    return RingMatrix((numerators,)), int(denominator)
