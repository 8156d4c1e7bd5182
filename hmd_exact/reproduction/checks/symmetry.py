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
from ...exact.matrix import RingMatrix
from ...exact.tensor import Index
from ...framework import shift_stack
from ...framework.mirror_descent import step_margin
from ...spelling.numbers import to_fraction
from ...symbolic.conversions import Entry, as_block, from_entries, with_entries
from ...tensors import kronecker
from .. import letters
from ..hermitian_balls import norm
from ..instances import Instance
from ..ranges import UNBOUNDED, functional_range, objective_range, unless_scalar, up_to
from ..trial import Trial, certified, entropy
from ..verdict import Claim, Comparison, stepwise
from .rates import norm_rate

_STEPS, _FLOW_SAMPLES = 20, 4
_DOUBLED = "two copies, which the symmetry swaps"
_STACK = (
    "The stack is the tuple of all cyclic shifts of the tensor's modes. It gets a matrix for each "
    "mode, and the tensor one matrix for all."
)
# How far a unitary can move a unit vector.
_DISPLACEMENT = up_to(2)


def symmetry(trial: Trial, instance: Instance) -> Iterator[Claim]:
    """A permutation of the modes is unitary and outside the group. The swap is inside it."""
    if instance.kind == "tensor" and len(set(instance.dims)) == 1 < len(instance.dims):
        first, order = int(instance.is_tuple), instance.action.order
        axes = [*range(first), *np.roll(range(first, first + order), 1)]
        if (cyclic := _cyclic_sum(trial, instance)) is not None:
            yield from _invariance_claims(
                trial, cyclic, lambda v: v.transpose(axes), "summed over rotations of the modes"
            )
    acted = [axis for axis, factor in enumerate(instance.action.factors) if factor is not None]
    halves = [instance.block.shape[axis] for axis in acted]
    yield from _invariance_claims(
        trial, _doubled(trial, instance), lambda v: np.roll(v, halves, acted), _DOUBLED
    )


def centraliser(trial: Trial, instance: Instance) -> Iterator[Claim]:
    """Luna's criterion: the descent stays in the centraliser, and reaches the group's minimum."""
    doubled = _doubled(trial, instance)
    commutators = (
        sum((_displacement(g, _swap_conjugate) for g in iterate.matrices), arb(0))
        for iterate in trial.run(doubled, Norm(doubled.action))
    )
    comparisons = stepwise(commutators, fmpq(0), up_to(_DISPLACEMENT.high * len(doubled.dims)))
    statement = (
        "The matrices that the iteration applies commute with a symmetry of the start: "
        "the commutator's norm is zero."
    )
    yield Claim(statement, "=", comparisons, _DOUBLED)
    for claim in norm_rate(trial, doubled):
        statement = (
            "After k steps, those commuting matrices bring half the marginals' squared norm within "
            f"D²·K/k of its minimum over all matrices. {letters.DIAMETER} {letters.K}"
        )
        yield replace(claim, statement=statement, detail=_DOUBLED)


def shift_stack_reduction(trial: Trial, instance: Instance) -> Iterator[Claim]:
    order, shape = instance.action.order, instance.block.shape
    trial.afford_tensor("the tuple of all cyclic shifts", order * instance.block.size)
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
        distances.append(Comparison(distance, fmpq(0), unless_scalar(instance, _DISPLACEMENT), k))
        left, right = (
            step_margin(trial.space(start), entropy(start), iterate, eta)
            for start, iterate in ((instance, one), (stack, other))
        )
        slacks.append(Comparison(left, right, unless_scalar(instance, UNBOUNDED), k))
    statement = f"Stacking commutes with the iteration. We observe the discrepancy. {_STACK}"
    yield Claim(statement, "=", distances)
    statement = f"The tensor and its stack have equal surplus in the step-size condition. {_STACK}"
    yield Claim(statement, "=", slacks)
    own_value, stack_value = trial.functional(instance), trial.functional(stack)
    allowed = functional_range(instance.dims, [fmpq(1)])
    statement = (
        "The tensor's symmetric quantum functional is its stack's quantum functional, with equal "
        f"weights. {_STACK}"
    )
    yield Claim(statement, "=", [Comparison(own_value, stack_value * trial.constant, allowed)])
    least, stacks = (certified(trial.nearest(x)) for x in (instance, stack))
    halves = objective_range(instance, Norm(instance.action))
    allowed = replace(halves, low=2 * halves.low, high=2 * halves.high)
    statement = (
        "The least squared norm in the tensor's moment polytope is its stack's, times the number "
        f"of modes. {_STACK}"
    )
    yield Claim(statement, "=", [Comparison(least, stacks * order * trial.constant, allowed)])


def _invariance_claims(
    trial: Trial, instance: Instance, unitary: Callable[[Array], Array], detail: str
) -> Iterator[Claim]:
    objective, allowed = Norm(instance.action), unless_scalar(instance, _DISPLACEMENT)
    run = trial.run(instance, objective, min(trial.steps, _STEPS))
    comparisons = stepwise((_displacement(it.vector, unitary) for it in run), fmpq(0), allowed)
    statement = "A unitary symmetry of the start fixes each iterate. We observe how far it moves."
    yield Claim(statement, "=", comparisons, detail)
    comparisons = []
    for state in trial.flow(instance, objective, _FLOW_SAMPLES):
        moved = _displacement(state.vector.astype(object) * acb(1), unitary)
        comparisons.append(Comparison(moved, fmpq(0), allowed, float(state.time)))
    statement = "A unitary symmetry of the start fixes the flow. We observe how far it moves."
    yield Claim(statement, "=", comparisons, detail, rounded=True, axis="time")


def _displacement(array: Array, unitary: Callable[[Array], Array]) -> arb:
    return norm(unitary(array) - array) / norm(array)


def _swap_conjugate(g: Array) -> Array:
    return np.roll(g, len(g) // 2, (0, 1))


def _cyclic_sum(trial: Trial, instance: Instance) -> Instance | None:
    """The sum of the cyclic shifts, unless that is zero."""
    stack = as_block(shift_stack(instance.tensor, tuple=instance.is_tuple))
    order, constant = instance.action.order, trial.constant
    shares = RingMatrix.from_entries(1, order, [constant.p] + [constant.q] * (order - 1))
    total = shares @ stack.matrix.reshape(order, instance.block.size)
    if total.is_zero():
        return None
    return replace(instance, block=with_entries(instance.block, *total.parts()))


def _doubled(trial: Trial, instance: Instance) -> Instance:
    """T ⊕ T, mixed by random matrices that commute with the swap of the two summands."""
    corner = tuple(int(factor is not None) for factor in instance.action.factors)
    shares: dict[Index, Entry] = {(0,) * len(corner): (1, 0)}
    shares[corner] = to_fraction(trial.constant), 0
    trial.afford_tensor("the doubled tensor", instance.block.size << instance.action.order)
    pair = kronecker(from_entries([1 + i for i in corner], shares), instance.tensor)
    rng = random.Random(0)
    return replace(instance, block=as_block(pair)).moved(
        [_commuting_matrix(n, rng) for n in instance.dims]
    )


def _commuting_matrix(n: int, rng: random.Random) -> RingMatrix:
    """An invertible matrix of the form [[A, B], [B, A]]."""
    while True:
        entries = np.array([rng.randint(-2, 2) for _ in range(2 * n * n)], object)
        top = entries.reshape(n, 2 * n)
        rows = np.vstack([top, np.roll(top, n, 1)])
        matrix = RingMatrix.from_entries(2 * n, 2 * n, rows.ravel().tolist())
        if matrix.rank() == 2 * n:
            return matrix
