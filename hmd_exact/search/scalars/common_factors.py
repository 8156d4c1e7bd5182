"""A few minors of blow-ups, and the irreducible factors that they share over the entries' field."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from itertools import islice

import numpy as np
from flint import fmpq_mpoly, fmpq_poly, fmpz_poly

from ...budget import Budget, Stopped
from ...certificate import limits
from ...certificate.document import Node
from ...certificate.limits import Effort, require_within
from ...certificate.rank.exceptional_factors import SHIFTS, residues
from ...certificate.rank.minors import read_minor
from ...certificate.rank.scalar_polynomials import PolynomialRing
from ...encoding import Json
from ...symbolic.fields import inverse
from ..rank.residues import Subspace, product
from .family_search import FamilySearch
from .polynomial_rows import TimedEffort, residues_at

# Short entries keep a minor readable. A factor that they share by chance is cleared at its roots.
_LARGEST_ENTRIES, _DRAWS = (2, 3, 9, 99, *[9999] * 60), 3


def minors_and_factors(search: FamilySearch) -> tuple[list[Json], list[fmpq_mpoly]]:
    """For a search that has proved its generic rank. The factors come by rising degree."""
    family, effort = search.family, TimedEffort(search.budget)
    ring, (_, field) = family.ring, search.random_point()
    listed, minors, common = list[Json](), list[fmpq_mpoly](), None
    for witness in islice(_random_minors(search), _DRAWS):
        if witness in listed:
            continue
        minor = read_minor(Node(witness), family, search.lower, effort)
        image = residues(minor, ring, field)
        shared = image if common is None or image is None else common.gcd(image)
        if shared is None or shared != common:
            listed.append(witness)
            minors.append(minor)
        if shared is not None and (common := shared / shared.leading_coefficient()).degree() == 0:
            return listed, []
    factors = _common_factors(minors, ring, effort, search.budget)
    return listed, sorted(factors, key=lambda factor: factor.degrees()[0])


def _random_minors(search: FamilySearch) -> Iterator[Json]:
    """Nonzero ones, in a blow-up of the size that reached the rank."""
    assert search.best[1] is not None
    size, linear, random = search.best[1].size, search.family.linear, search.sampler.arrays
    (number, rows, cols), rank = linear.shape, size * (search.lower + search.family.auxiliary)
    require_within(rows * cols * size**2, limits.DENSE_ENTRIES, "a blow-up's number of entries")
    for largest in _LARGEST_ENTRIES:
        search.budget.tick()
        prime = (point := search.random_point())[1].prime
        matrices = random.integers(-largest, largest + 1, (number, size, size))
        matrices[0] = np.eye(size)
        values = residues_at(linear, point).reshape(number, -1)
        element = product(values.T, matrices.reshape(number, -1) % prime, prime)
        element = element.reshape(rows, cols, size, size).swapaxes(1, 2).reshape(rows * size, -1)
        chosen = []
        for matrix in (element.T, element):
            order = random.permutation(matrix.shape[1])
            pivots = Subspace.spanned_by(matrix[:, order], prime, search.budget.check).pivots
            chosen.append(sorted(order[pivots].tolist()))
        if len(chosen[0]) == rank:
            entries = matrices[1:].ravel().tolist()
            yield {"size": size, "matrices": entries, "rows": chosen[0], "columns": chosen[1]}
    raise Stopped("witness")


def _common_factors(
    minors: list[fmpq_mpoly], ring: PolynomialRing, effort: Effort, budget: Budget
) -> list[fmpq_mpoly]:
    """By Trager's method: after a shift that parts the conjugates, factor the norms."""
    for shift in range(SHIFTS):
        common = reduce(fmpz_poly.gcd, (ring.norm(minor, shift, effort) for minor in minors))
        common //= common.gcd(common.derivative())
        require_within(common.degree(), limits.FACTOR_DEGREES, "the factors' total degree")
        found, moved = [], ring.scalar + shift * ring.gamma
        for norm, _ in common.factor()[1]:
            factor = ring.zero
            for coefficient in reversed(norm.coeffs()):
                factor = (factor * moved + coefficient) % ring.modulus
            for minor in minors:
                factor = _gcd(minor, factor, ring, budget)
            if (degree := ring.degree * factor.degrees()[0]) > norm.degree():
                break
            found += [factor] * bool(degree)
        else:
            return found
    raise Stopped("witness")


def _gcd(left: fmpq_mpoly, right: fmpq_mpoly, ring: PolynomialRing, budget: Budget) -> fmpq_mpoly:
    """By Euclid's algorithm in K[t]. Its leading coefficient is rational."""
    while right:
        budget.check()
        if ring.field is not None:
            top, leading = right.degrees()[0], fmpq_poly()
            for (k, power, *_), coefficient in right.terms():
                leading[power] += coefficient * (k == top)
            unit = enumerate(inverse(leading, ring.field).coeffs())
            right = right * sum((c * ring.gamma**k for k, c in unit), ring.zero) % ring.modulus
        left, right = right, left % right % ring.modulus
    return left
