"""The reduction of the tensor power action to the shift stack, and F_θ as a spectral point."""

from __future__ import annotations

import random
from collections.abc import Iterator

import numpy as np
from flint import fmpq

from .. import framework, tensors
from ..exact.action import Action
from ..exact.matrix import GaussianMatrix
from ..exact.tensor import Tensor
from ..framework.mirror_descent import step_margin
from .balls import norm
from .instances import MOST_ENTRIES, Instance, as_block
from .trial import Trial, certified, entropy, random_matrix, skewed_entropy
from .verdict import Claim, Comparison, Skipped, Value

_STEPS = 20


def shift_stack(trial: Trial, instance: Instance) -> Iterator[Claim]:
    order, shape = instance.action.order, instance.block.shape
    if order * instance.block.size > MOST_ENTRIES:
        raise Skipped(f"the shift stack has more than {MOST_ENTRIES:,} entries")
    stacked = framework.shift_stack(instance.tensor, tuple=instance.is_tuple)
    stack = Instance("tensor", "", as_block(stacked), Action((None, *range(order))))
    steps, eta = min(trial.steps, _STEPS), fmpq(1)
    own = trial.run(instance, entropy(instance), steps)
    theirs = trial.run(stack, entropy(stack), steps, eta)
    distances, slacks = [], []
    for k, (one, other) in enumerate(zip(own, theirs, strict=True)):
        members = one.vector.reshape(-1, *shape[instance.is_tuple :])
        modes = np.arange(1, order + 1)
        shifted = np.concatenate([members.transpose(0, *np.roll(modes, a)) for a in modes])
        distance = norm(shifted / norm(shifted) - other.vector / norm(other.vector))
        distances.append(Comparison(distance, fmpq(0), k))
        left, right = (
            step_margin(trial.space(start), entropy(start), iterate, eta)
            for start, iterate in ((instance, one), (stack, other))
        )
        slacks.append(Comparison(left, right, k))
    yield Claim("the stack's iterates are no distance from the iterates' stacks", "=", distances)
    yield Claim("both runs have the same slack in the step-size condition", "=", slacks)
    values = Comparison(trial.functional(instance), trial.functional(stack) * trial.constant)
    yield Claim("F_sym is the stack's F at uniform θ", "=", [values])
    least, stacks = (certified(trial.nearest(x)) for x in (instance, stack))
    comparison = Comparison(least, stacks * order * trial.constant)
    yield Claim("min ‖p‖² is d times the stack's", "=", [comparison])


def spectral_point(trial: Trial, instance: Instance) -> Iterator[Claim]:
    order, tensor = instance.action.order, instance.tensor
    if instance.is_tuple or order < 2:
        raise Skipped("spectral points are about single tensors with two modes or more")
    if instance.block.size << order > MOST_ENTRIES:
        raise Skipped(f"the product with W has more than {MOST_ENTRIES:,} entries")
    theta = skewed_entropy(instance).theta

    def value(of: Tensor) -> Value:
        trial.tick()
        return fmpq(0) if of.is_zero() else trial.functional(_plain(of), theta)

    def claim(statement: str, observed: Value, expected: Value) -> Claim:
        return Claim(statement, "=", [Comparison(observed, expected * trial.constant)])

    partner = tensors.w(order)
    own, other = trial.functional(instance, theta), value(partner)
    yield claim("F(T ⊗ W) is F(T)·F(W)", value(tensors.kronecker(tensor, partner)), own * other)
    yield claim("F(T ⊕ W) is F(T) + F(W)", value(tensors.direct_sum(tensor, partner)), own + other)
    rank = min(instance.dims)
    yield claim(
        "F of the unit tensor ⟨min n⟩ is min n", value(tensors.unit(rank, order)), fmpq(rank)
    )
    rng = random.Random(0)
    comparisons = [
        Comparison(value(_restricted(instance, factor, rng)), own * trial.constant)
        for factor in range(order)
    ]
    yield Claim("a restriction does not raise F", "≤", comparisons)
    # The step on which the paper's proof of multiplicativity turns.
    starts = (instance, _plain(partner), _plain(tensors.kronecker(tensor, partner)))
    runs = (trial.run(x, skewed_entropy(x), min(trial.steps, _STEPS)) for x in starts)
    comparisons = [
        Comparison(-both.value, -(first.value + second.value) * trial.constant, k)
        for k, (first, second, both) in enumerate(zip(*runs, strict=True))
    ]
    yield Claim("at each step, the entropy of T ⊗ W is the sum of the two", "=", comparisons)


def _plain(tensor: Tensor) -> Instance:
    return Instance.reduced("tensor", "", tensor)


def _restricted(instance: Instance, factor: int, rng: random.Random) -> Tensor:
    """The tensor under random matrices, one of which loses a dimension."""
    matrices = [random_matrix(n, rng) for n in instance.dims]
    n = instance.dims[factor]
    matrices[factor] = GaussianMatrix.diagonal([1] * (n - 1) + [0]) @ matrices[factor]
    return instance.moved(matrices).tensor
