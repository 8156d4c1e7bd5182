"""The smoothness and dual smoothness of Kempf–Ness functions, and that neither can be improved."""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
from flint import fmpq, fmpz

from ..exact.action import Action
from ..exact.block import Block
from ..exact.matrix import GaussianMatrix
from ..framework import polynomial_action
from ..framework.representations.representation import weight_extent
from ..symbolic.arrays import from_entries
from ..symbolic.numbers import to_fmpq
from .balls import pairing
from .divergence import Geodesic
from .flows import representation
from .instances import Instance, as_block
from .trial import Trial, orbit_samples, random_matrix
from .verdict import Claim, Comparison, Value

_SAMPLES = 24
_PARTITIONS = [(2, [[4]]), (3, [[2, 1]]), (4, [[2, 2], [3, 1]])]


def smoothness(trial: Trial, instance: Instance) -> Iterator[Claim]:
    rng, limit = random.Random(0), _diameter_squared(instance) / 4 * trial.constant
    comparisons = []
    for sample in orbit_samples(instance, rng, _SAMPLES):
        halves = (random_matrix(n, rng) for n in instance.dims)
        direction = [half + half.adjoint() for half in halves]
        if not all(x.is_zero() for x in direction):
            comparisons.append(Comparison(_curvature(sample, direction), limit))
    statement = "f″ along a unit geodesic is at most D²/4"
    yield Claim(statement, "≤", comparisons, "random points and directions")
    if max(instance.dims) > 1:
        # The sum of a highest and a lowest weight vector, in the direction of their difference.
        shape, action = instance.block.shape, instance.action
        last = tuple(n - 1 if n else 0 for n in action.spread(instance.dims))
        extremes = from_entries(shape, {(0,) * len(shape): (1, 0), last: (1, 0)})
        direction = [
            GaussianMatrix.diagonal([mass * ((i == 0) - (i == n - 1)) for i in range(n)])
            for n, mass in zip(instance.dims, action.masses, strict=True)
        ]
        attained = _curvature(replace(instance, block=as_block(extremes)), direction)
        yield Claim("f″ attains D²/4", "=", [Comparison(attained, limit)], "its extreme weights")


def dual_smoothness(trial: Trial, instance: Instance) -> Iterator[Claim]:
    rng, limit = random.Random(0), _diameter_squared(instance) / 2 * trial.constant
    comparisons = []
    for k, sample in enumerate(orbit_samples(instance, rng, _SAMPLES)):
        trial.tick()
        # The multiple of I makes the geodesic long or short.
        roots = [
            half @ half.adjoint() + GaussianMatrix.diagonal([4 ** (k % 6) + i for i in range(n)])
            for n, half in ((n, random_matrix(n, rng)) for n in instance.dims)
        ]
        change, bregman = _dual_sides(trial, sample, roots)
        comparisons.append(Comparison(change, bregman * limit))
    statement = "half the squared change of μ is at most D²/2 times the Bregman divergence"
    yield Claim(statement, "≤", comparisons, "random geodesics")


def dual_smoothness_examples(trial: Trial) -> Iterator[Claim]:
    for places in (2, 6):
        size = 10 ** (places + 1)
        vector = Instance("tensor", "", Block.from_entries((2,), [size**2, 1]), Action((0,)))
        change, bregman = _dual_sides(trial, vector, [GaussianMatrix.diagonal([1, size])])
        limit = _diameter_squared(vector) / 2 * (1 - fmpq(1, 10**places)) / trial.constant
        yield Claim(
            "their ratio comes within δ of D²/2 = 1, twice the smoothness",
            ">",
            [Comparison(change / bregman, limit)],
            f"GL(2) on (10^{2 * places + 2}, 1), δ = 10^−{places}",
        )


def weight_diameter(trial: Trial, instance: Instance) -> Iterator[Claim]:
    action, dims = instance.action, instance.dims
    factors = [factor for factor in action.factors if factor is not None]
    starts = np.cumsum([0, *dims])[factors]
    indices = product(*(range(dims[factor]) for factor in factors))
    weights = [np.bincount(starts + index, minlength=sum(dims)).tolist() for index in indices]
    extent = weight_extent(np.array(weights, object))
    yield from _extent_claims(trial, extent, action.masses, "its weights")


def weight_diameter_examples(trial: Trial) -> Iterator[Claim]:
    for n, partitions in _PARTITIONS:
        module = polynomial_action(n, partitions)
        extent = module.weight_diameter_squared, module.weight_norm_squared
        label = f"GL({n}) on {' ⊕ '.join(map(str, partitions))}"
        yield from _extent_claims(trial, extent, [sum(partitions[0])], label)


def _extent_claims(
    trial: Trial, extent: tuple[Fraction, Fraction], degrees: list[int], label: str
) -> Iterator[Claim]:
    diameter, norm = map(to_fmpq, extent)
    limit = sum(m * m for m in degrees) * trial.constant
    yield Claim("D² is at most 2·Σ degree²", "≤", [Comparison(diameter, 2 * limit)], label)
    yield Claim("N² is at most Σ degree²", "≤", [Comparison(norm, limit)], label)


def _diameter_squared(instance: Instance) -> fmpq:
    return to_fmpq(representation(instance).weight_diameter_squared)


def _dual_sides(
    trial: Trial, instance: Instance, roots: list[GaussianMatrix]
) -> tuple[Value, Value]:
    geodesic = Geodesic.of(trial, instance, roots)
    change = [near - far for near, far in zip(geodesic.near, geodesic.far, strict=True)]
    return pairing(change, change) / 2, geodesic.bregman


def _curvature(instance: Instance, direction: list[GaussianMatrix]) -> fmpq:
    """f″ at I along exp(t·X), over ‖X‖². It is the variance of Π(X) in T, and is exact."""
    block, factors = instance.block, instance.action.factors
    first, *others = (
        block.act(Action(tuple(0 if a == axis else None for a in range(len(factors)))), [x]).matrix
        for axis, x in enumerate(instance.action.spread(direction))
        if x is not None
    )
    tangent, square = sum(others, first), block.norm_squared()
    mean = fmpq(_dot(block.matrix, tangent), square)
    return (fmpq(_dot(tangent, tangent), square) - mean**2) / sum(_dot(x, x) for x in direction)


def _dot(left: GaussianMatrix, right: GaussianMatrix) -> fmpz:
    """The real part of the inner product. A missing imaginary part adds nothing."""
    pairs = zip(left.parts(), right.parts(), strict=False)
    return sum((x * y for xs, ys in pairs for x, y in zip(xs, ys, strict=True)), fmpz(0))
