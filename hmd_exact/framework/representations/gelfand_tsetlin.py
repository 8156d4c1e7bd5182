"""The homogeneous polynomial representations of GL(n) in the Gelfand–Tsetlin basis.

The basis is the rational one: orthogonal, not normalised, with the highest weight vector of norm 1.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, combinations_with_replacement, islice, pairwise, product
from math import factorial, prod

from flint import fmpq

from ...arguments import whole
from ...errors import InputError
from ...spelling.reprs import shown
from .lie_algebra import commutator, from_generators
from .representation import Representation, integers
from .weight_basis import Generators, Sparse

Pattern = tuple[tuple[int, ...], ...]
"""Interlacing rows of the lengths n, n − 1, …, 1. The first is the partition."""

_MAX_DIMENSION = 20_000
_MAX_RANK = 64


def polynomial_action(n: int, partitions: Sequence[Sequence[int]]) -> Representation:
    """The direct sum of the irreducible representations of GL(n) with these partitions.

    Each summand's patterns are in falling lexicographic order.

    >>> polynomial_action(2, [[2]]).basis
    (((2, 0), (2,)), ((2, 0), (1,)), ((2, 0), (0,)))
    """
    n = whole("n", n or 0, 1, _MAX_RANK) or 1
    if not isinstance(partitions, list | tuple) or not partitions:
        raise InputError(
            f"a list of partitions is expected, such as [[2, 1]], not {shown(partitions)}"
        )
    tops = [_padded(f"partitions[{k}]", partition, n) for k, partition in enumerate(partitions)]
    if len(degrees := {sum(top) for top in tops}) > 1:
        raise InputError(f"the partitions must have one degree, not {sorted(degrees)}")
    labelled = ((copy, pattern) for copy, top in enumerate(tops) for pattern in _patterns(top))
    basis = list(islice(labelled, _MAX_DIMENSION + 1))
    if len(basis) > _MAX_DIMENSION:
        raise InputError(f"the representation's dimension is above {_MAX_DIMENSION:,}")
    patterns = tuple(pattern for _, pattern in basis)
    norms = [_squared_norm(pattern) for pattern in patterns]
    representation = from_generators((n,), (len(basis),), _generators(n, basis), norms)
    return replace(representation, basis=patterns)


def _padded(name: str, partition: Sequence[int], n: int) -> tuple[int, ...]:
    parts = integers(name, partition)
    if any(a < b for a, b in pairwise((*parts, 0))):
        raise InputError(
            f"{name} must be nonnegative numbers in falling order, not {shown(partition)}"
        )
    if any(parts[n:]):
        raise InputError(f"{name} has more than n = {n} parts")
    if sum(parts) > _MAX_DIMENSION:
        raise InputError(f"{name} has a degree above {_MAX_DIMENSION:,}")
    return (parts + (0,) * n)[:n]


def _patterns(top: tuple[int, ...]) -> Iterator[Pattern]:
    if len(top) == 1:
        yield (top,)
        return
    for row in product(*(range(high, low - 1, -1) for high, low in pairwise(top))):
        yield from ((top, *rest) for rest in _patterns(row))


def _shifted(pattern: Pattern) -> list[list[int]]:
    """The rows by length, from 0 to n, each entry less its position."""
    return [[x - i for i, x in enumerate(row)] for row in ((), *pattern[::-1])]


def _generators(n: int, basis: list[tuple[int, Pattern]]) -> Generators:
    place = {label: a for a, label in enumerate(basis)}
    generators: dict[tuple[int, int, int], Sparse] = {}
    for k in range(1, n + 1):
        weights = (sum(p[n - k]) - (sum(p[n - k + 1]) if k > 1 else 0) for _, p in basis)
        generators[0, k - 1, k - 1] = {(a, a): fmpq(w) for a, w in enumerate(weights) if w}
    for k in range(1, n):
        generators[0, k - 1, k] = _ladder(place, k, 1)
        generators[0, k, k - 1] = _ladder(place, k, -1)
    for distance in range(2, n):
        for i, j in zip(range(n), range(distance, n), strict=False):
            generators[0, i, j] = commutator(generators[0, i, j - 1], generators[0, j - 1, j])
            generators[0, j, i] = commutator(generators[0, j, j - 1], generators[0, j - 1, i])
    return generators


def _ladder(place: dict[tuple[int, Pattern], int], k: int, sign: int) -> Sparse:
    """The generator that raises (sign 1) or lowers (sign −1) one entry of the row of length k."""
    matrix = {}
    for (copy, pattern), col in place.items():
        rows, at = _shifted(pattern), len(pattern) - k
        for i, x in enumerate(rows[k]):
            changed = tuple(y + sign * (j == i) for j, y in enumerate(pattern[at]))
            target = place.get((copy, (*pattern[:at], changed, *pattern[at + 1 :])))
            if target is not None:
                top = -sign * prod(x - y for y in rows[k + sign])
                matrix[target, col] = fmpq(top, prod(x - y for y in rows[k] if y != x))
    return matrix


def _squared_norm(pattern: Pattern) -> fmpq:
    norm = fmpq(1)
    for short, long in pairwise(_shifted(pattern)):
        for i, j in combinations_with_replacement(range(len(short)), 2):
            norm *= fmpq(factorial(long[i] - short[j]), factorial(short[i] - short[j]))
        for i, j in combinations(range(len(long)), 2):
            norm *= fmpq(factorial(long[i] - long[j] - 1), factorial(short[i] - long[j] - 1))
    return norm
