"""The degrees of a polynomial action bound its weights."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement, product

import numpy as np
from flint import fmpq

from ...framework import polynomial_action
from ...framework.representations.representation import weight_extent
from ...spelling.numbers import to_fmpq
from ..instances import Instance
from ..ranges import NONNEGATIVE, Range
from ..trial import Trial
from ..verdict import Claim, Comparison

Weights = Sequence[Sequence[int]]

_PARTITIONS = [(2, [[4]]), (3, [[2, 1]]), (4, [[2, 2], [3, 1]])]
# The size and the degree of each factor.
_GROUPS = [[(3, 4)], [(2, 3), (3, 2)], [(2, 1), (2, 2), (3, 3)]]
_DEGREES = "Σ m², where m is the degree of the action in each matrix of the group"
_FIXED_BY_SHAPE = (
    "a tensor's shape fixes its weights, so its entries cannot break this bound. "
    "Without an input, the check runs on actions whose weights the degrees do not fix"
)


def weight_diameter(trial: Trial, instance: Instance) -> Iterator[Claim]:
    action, dims = instance.action, instance.dims
    factors = [factor for factor in action.factors if factor is not None]
    starts = np.cumsum([0, *dims])[factors]
    indices = product(*(range(dims[factor]) for factor in factors))
    weights = [np.bincount(starts + index, minlength=sum(dims)).tolist() for index in indices]
    for claim in lemma(weights, action.masses, "its weights", trial.constant):
        known = [replace(x, allowed=Range(x.observed, x.observed)) for x in claim.comparisons]
        yield replace(claim, comparisons=known, why_empty=_FIXED_BY_SHAPE)


def weight_diameter_examples(trial: Trial) -> Iterator[Claim]:
    for n, partitions in _PARTITIONS:
        label = f"GL({n}), highest weight {' ⊕ '.join(map(str, partitions))}"
        yield from lemma(weights_of(n, partitions), [sum(partitions[0])], label, trial.constant)
    for group in _GROUPS:
        # Each polynomial action is a sum of irreducible ones, so its weights are among theirs.
        factors = (weights_of(n, _partitions(m, n)) for n, m in group)
        weights = [sum(parts, ()) for parts in product(*factors)]
        name, degrees = " × ".join(f"GL({n})" for n, _ in group), [m for _, m in group]
        label = f"every polynomial action of {name}, m = {', '.join(map(str, degrees))}"
        yield from lemma(weights, degrees, label, trial.constant)
    divided = [[x - 1 for x in weight] for weight in weights_of(2, [[4]])]
    label = "GL(2) on binary quartics, divided by the determinant, m = 2"
    for claim in lemma(divided, [2], label, 1 / trial.constant):
        statement = (
            "The control: an action that is not polynomial, and so outside the lemma, breaks this "
            f"bound. “{claim.statement}”"
        )
        yield replace(claim, statement=statement, relation=">")


def lemma(weights: Weights, degrees: list[int], label: str, constant: fmpq) -> Iterator[Claim]:
    """The degrees alone allow weights of any length, unless the action is polynomial."""
    diameter, norm = map(to_fmpq, weight_extent(np.array(weights, object)))
    limit = sum(m * m for m in degrees) * constant
    for statement, observed, bound in (
        ("The squared distance between two weights is at most twice", diameter, 2 * limit),
        ("The squared length of a weight is at most", norm, limit),
    ):
        comparison = Comparison(observed, bound, NONNEGATIVE)
        yield Claim(f"{statement} {_DEGREES}.", "≤", [comparison], label)


def weights_of(n: int, partitions: Weights) -> list[tuple[int, ...]]:
    """The differences of the row sums of each Gelfand–Tsetlin pattern."""
    patterns = polynomial_action(n, partitions).basis or ()
    return sorted({tuple(np.diff([0, *map(sum, rows[::-1])]).tolist()) for rows in patterns})


def _partitions(degree: int, n: int) -> Weights:
    falling = combinations_with_replacement(range(degree, -1, -1), n)
    return [parts for parts in falling if sum(parts) == degree]
