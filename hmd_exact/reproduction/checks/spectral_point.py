"""F_θ is a spectral point: multiplicative, additive, normalised and monotone."""

from __future__ import annotations

import random
from collections.abc import Iterator

from flint import fmpq

from ...exact.matrix import GaussianMatrix
from ...exact.tensor import Tensor
from ...tensors import direct_sum, kronecker, unit, w
from ..instances import MAX_ENTRIES, Instance, random_matrix
from ..trial import Trial, skewed_entropy
from ..verdict import Claim, Comparison, Skipped, Value

_STEPS = 20


def spectral_point(trial: Trial, instance: Instance) -> Iterator[Claim]:
    order, tensor = instance.action.order, instance.tensor
    if instance.is_tuple or order < 2:
        raise Skipped("spectral points are about single tensors with two modes or more")
    if instance.block.size << order > MAX_ENTRIES:
        raise Skipped(f"the product with W has more than {MAX_ENTRIES:,} entries")
    theta = skewed_entropy(instance).theta

    def value(of: Tensor) -> Value:
        trial.tick()
        return fmpq(0) if of.is_zero() else trial.functional(_as_instance(of), theta)

    def claim(statement: str, observed: Value, expected: Value) -> Claim:
        return Claim(statement, "=", [Comparison(observed, expected * trial.constant)])

    partner = w(order)
    own, other = trial.functional(instance, theta), value(partner)
    yield claim("F(T ⊗ W) is F(T)·F(W)", value(kronecker(tensor, partner)), own * other)
    yield claim("F(T ⊕ W) is F(T) + F(W)", value(direct_sum(tensor, partner)), own + other)
    rank = min(instance.dims)
    yield claim("F of the unit tensor ⟨min n⟩ is min n", value(unit(rank, order)), fmpq(rank))
    rng = random.Random(0)
    comparisons = [
        Comparison(value(_restricted(instance, factor, rng)), own * trial.constant)
        for factor in range(order)
    ]
    yield Claim("a restriction does not raise F", "≤", comparisons)
    # This is the key step in the paper's proof of multiplicativity.
    starts = (instance, _as_instance(partner), _as_instance(kronecker(tensor, partner)))
    runs = (trial.run(x, skewed_entropy(x), min(trial.steps, _STEPS)) for x in starts)
    comparisons = [
        Comparison(-both.value, -(first.value + second.value) * trial.constant, k)
        for k, (first, second, both) in enumerate(zip(*runs, strict=True))
    ]
    yield Claim("at each step, the entropy of T ⊗ W is the sum of the two", "=", comparisons)


def _as_instance(tensor: Tensor) -> Instance:
    return Instance.reduced("tensor", "", tensor)


def _restricted(instance: Instance, factor: int, rng: random.Random) -> Tensor:
    """The tensor under random matrices, one of which loses a dimension."""
    matrices = [random_matrix(n, rng) for n in instance.dims]
    n = instance.dims[factor]
    matrices[factor] = GaussianMatrix.diagonal([1] * (n - 1) + [0]) @ matrices[factor]
    return instance.moved(matrices).tensor
