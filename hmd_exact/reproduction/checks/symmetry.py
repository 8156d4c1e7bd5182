"""Symmetries of the start, their centraliser, and the reduction to the shift stack."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from flint import acb, arb, fmpq

from ...descent.arithmetic import Array
from ...descent.objectives import Norm
from ...exact.action import Action
from ...exact.matrix import GaussianMatrix
from ...exact.tensor import Index
from ...framework import shift_stack
from ...framework.mirror_descent import step_margin
from ...symbolic.arrays import Entry, from_entries
from ...symbolic.numbers import to_fraction
from ...tensors import kronecker
from ..balls import norm
from ..instances import MAX_ENTRIES, Instance, as_block
from ..trial import Trial, certified, entropy
from ..verdict import Claim, Comparison, Skipped
from .rates import norm_rate

_STEPS, _FLOW_SAMPLES = 20, 4
_DOUBLED = "doubled, and fixed by a swap"


def symmetry(trial: Trial, instance: Instance) -> Iterator[Claim]:
    """A permutation of the modes is unitary and outside the group. The swap is inside it."""
    if instance.kind == "tensor" and len(set(instance.dims)) == 1 < len(instance.dims):
        first, order = int(instance.is_tuple), instance.action.order
        axes = [*range(first), *np.roll(range(first, first + order), 1)]
        if (cyclic := _cyclic_sum(trial, instance)) is not None:
            yield from _invariance_claims(
                trial, cyclic, lambda v: v.transpose(axes), "summed over shifts"
            )
    acted = [axis for axis, factor in enumerate(instance.action.factors) if factor is not None]
    halves = [instance.block.shape[axis] for axis in acted]
    yield from _invariance_claims(
        trial, _doubled(trial, instance), lambda v: np.roll(v, halves, acted), _DOUBLED
    )


def centraliser(trial: Trial, instance: Instance) -> Iterator[Claim]:
    """Luna's criterion: the descent stays in the centraliser, and reaches the group's minimum."""
    doubled = _doubled(trial, instance)
    comparisons = [
        Comparison(
            sum((_displacement(g, _swap_conjugate) for g in iterate.matrices), arb(0)), fmpq(0), k
        )
        for k, iterate in enumerate(trial.run(doubled, Norm(doubled.action)))
    ]
    yield Claim("the commutator of g with the symmetry is zero", "=", comparisons, _DOUBLED)
    for claim in norm_rate(trial, doubled):
        statement = "those g bring ½‖μ‖² within D²·K/k of its minimum over the whole group"
        yield replace(claim, statement=statement, detail=_DOUBLED)


def shift_stack_reduction(trial: Trial, instance: Instance) -> Iterator[Claim]:
    order, shape = instance.action.order, instance.block.shape
    if order * instance.block.size > MAX_ENTRIES:
        raise Skipped(f"the shift stack has more than {MAX_ENTRIES:,} entries")
    stacked = shift_stack(instance.tensor, tuple=instance.is_tuple)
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


def _invariance_claims(
    trial: Trial, instance: Instance, unitary: Callable[[Array], Array], detail: str
) -> Iterator[Claim]:
    objective = Norm(instance.action)
    comparisons = [
        Comparison(_displacement(it.vector, unitary), fmpq(0), k)
        for k, it in enumerate(trial.run(instance, objective, min(trial.steps, _STEPS)))
    ]
    yield Claim("a symmetry of the start moves no iterate", "=", comparisons, detail)
    comparisons = [
        Comparison(_displacement(s.vector.astype(object) * acb(1), unitary), fmpq(0), float(s.time))
        for s in trial.flow(instance, objective, _FLOW_SAMPLES)
    ]
    statement = "a symmetry of the start moves no point of the flow"
    yield Claim(statement, "=", comparisons, detail, rounded=True)


def _displacement(array: Array, unitary: Callable[[Array], Array]) -> arb:
    return norm(unitary(array) - array) / norm(array)


def _swap_conjugate(g: Array) -> Array:
    return np.roll(g, len(g) // 2, (0, 1))


def _cyclic_sum(trial: Trial, instance: Instance) -> Instance | None:
    """The sum of the cyclic shifts, unless that is zero."""
    stack = as_block(shift_stack(instance.tensor, tuple=instance.is_tuple))
    order, constant = instance.action.order, trial.constant
    shares = GaussianMatrix.from_entries(1, order, [constant.p] + [constant.q] * (order - 1))
    total = shares @ stack.matrix.reshape(order, instance.block.size)
    if total.is_zero():
        return None
    return replace(instance, block=instance.block.with_entries(*total.parts()))


def _doubled(trial: Trial, instance: Instance) -> Instance:
    """T ⊕ T, mixed by random matrices that commute with the swap of the two summands."""
    corner = tuple(int(factor is not None) for factor in instance.action.factors)
    shares: dict[Index, Entry] = {(0,) * len(corner): (1, 0)}
    shares[corner] = to_fraction(trial.constant), 0
    if instance.block.size << instance.action.order > MAX_ENTRIES:
        raise Skipped(f"the doubled tensor has more than {MAX_ENTRIES:,} entries")
    pair = kronecker(from_entries([1 + i for i in corner], shares), instance.tensor)
    rng = random.Random(0)
    return replace(instance, block=as_block(pair)).moved(
        [_commuting_matrix(n, rng) for n in instance.dims]
    )


def _commuting_matrix(n: int, rng: random.Random) -> GaussianMatrix:
    """An invertible matrix of the form [[A, B], [B, A]]."""
    while True:
        entries = np.array([rng.randint(-2, 2) for _ in range(2 * n * n)], object)
        top = entries.reshape(n, 2 * n)
        rows = np.vstack([top, np.roll(top, n, 1)])
        matrix = GaussianMatrix.from_entries(2 * n, 2 * n, rows.ravel().tolist())
        if matrix.rank() == 2 * n:
            return matrix
