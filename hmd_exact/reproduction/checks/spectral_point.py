"""F_θ is a spectral point: multiplicative, additive, normalised and monotone."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from math import prod

from flint import fmpq

from ...exact.matrix import RingMatrix
from ...exact.tensor import Tensor
from ...formats.inputs import as_tensor
from ...tensors import direct_sum, kronecker, unit, w
from .. import letters
from ..instances import Instance, random_matrix
from ..ranges import functional_range, objective_range, up_to
from ..trial import Trial, skewed_entropy
from ..verdict import Claim, Comparison, Skipped, Value

_STEPS = 20
_STAR = "|000> + |011> + |022> + |033> + |101> + |202> + |303>"
_TOO_SMALL = "after the projection the shape is too small for any tensor to have a larger F"
_PAIR = "T is the instance, and W the W state with as many modes."


def spectral_point(trial: Trial, instance: Instance) -> Iterator[Claim]:
    order, tensor = instance.action.order, instance.tensor
    if instance.is_tuple or order < 2:
        raise Skipped("spectral points are about single tensors with two modes or more")
    trial.afford_tensor("the product with the W state", instance.block.size << order)
    theta = skewed_entropy(instance).theta

    def claim(statement: str, of: Tensor, expected: Value) -> Claim:
        allowed = functional_range(of.shape, theta)
        comparison = Comparison(_value(trial, of, theta), expected * trial.constant, allowed)
        return Claim(f"{statement} {letters.FUNCTIONAL}", "=", [comparison])

    partner = w(order)
    product = kronecker(tensor, partner)
    own, other = trial.functional(instance, theta), _value(trial, partner, theta)
    yield claim(f"F(T ⊗ W) is F(T)·F(W). {_PAIR}", product, own * other)
    yield claim(f"F(T ⊕ W) is F(T) + F(W). {_PAIR}", direct_sum(tensor, partner), own + other)
    rank = min(instance.dims)
    yield claim("F of a diagonal tensor with n ones is n.", unit(rank, order), fmpq(rank))
    yield _restriction(trial, instance, "restrictions")
    # This is the key step in the paper's proof of multiplicativity.
    starts = (instance, _as_instance(partner), _as_instance(product))
    runs = (trial.run(x, skewed_entropy(x), min(trial.steps, _STEPS)) for x in starts)
    allowed = up_to(objective_range(starts[2], skewed_entropy(starts[2])).width)
    comparisons = [
        Comparison(-both.value, -(first.value + second.value) * trial.constant, allowed, k)
        for k, (first, second, both) in enumerate(zip(*runs, strict=True))
    ]
    statement = (
        f"At each step, the marginals' entropy for T ⊗ W is that for T plus that for W. {_PAIR}"
    )
    yield Claim(statement, "=", comparisons)


def spectral_point_examples(trial: Trial) -> Iterator[Claim]:
    """This tensor's F is so low that some tensor of a smaller shape exceeds it."""
    yield _restriction(trial, _as_instance(as_tensor(_STAR)), f"{_STAR}; restrictions")


def _restriction(trial: Trial, instance: Instance, detail: str) -> Claim:
    rng, theta = random.Random(0), skewed_entropy(instance).theta
    comparisons = [
        Comparison(
            _value(trial, _restricted(instance, factor, rng), theta),
            trial.functional(instance, theta) * trial.constant,
            functional_range(_restricted_ranks(instance, factor), theta),
        )
        for factor in range(instance.action.order)
    ]
    statement = f"Projecting away one dimension of a mode does not raise F. {letters.FUNCTIONAL}"
    return Claim(statement, "≤", comparisons, detail, why_empty=_TOO_SMALL)


def _value(trial: Trial, of: Tensor, theta: Sequence[fmpq]) -> Value:
    trial.tick()
    return fmpq(0) if of.is_zero() else trial.functional(_as_instance(of), theta)


def _as_instance(tensor: Tensor) -> Instance:
    return Instance.reduced("tensor", "", tensor)


def _restricted(instance: Instance, factor: int, rng: random.Random) -> Tensor:
    """The tensor under random matrices, one of which loses a dimension."""
    matrices = [random_matrix(n, rng) for n in instance.dims]
    n = instance.dims[factor]
    matrices[factor] = RingMatrix.diagonal([1] * (n - 1) + [0]) @ matrices[factor]
    return instance.moved(matrices).tensor


def _restricted_ranks(instance: Instance, factor: int) -> list[int]:
    """The largest ranks that the marginals can have after that."""
    dims = [n - (k == factor) for k, n in enumerate(instance.dims)]
    return [min(n, prod(dims) // max(n, 1)) for n in dims]
