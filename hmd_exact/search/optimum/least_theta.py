"""The θ with the least bound on F_θ for given flags of a dense tensor.

The bound's logarithm is convex in θ, and its gradient is the vector of the marginals' entropies.
A barrier keeps θ positive, so that the spectra in modes whose best θ is zero are determined too.
"""

from __future__ import annotations

from collections.abc import Callable

from flint import arb, fmpq, fmpq_mat

from ...certificate.balls import below
from ...exact.arb_precision import workprec
from ...spelling.numbers import log2_floor, simplest_between

Entropies = Callable[[list[fmpq], int], list[fmpq]]
"""Given θ and a number of bits, each mode's entropy where Σ θ·H is greatest on the support."""


def minimise(entropies: Entropies, count: int, bits: int, tick: Callable[[], None]) -> list[fmpq]:
    """A positive θ whose least entropy is within 2^−bits of the bound's logarithm."""
    theta, tolerance = [fmpq(1, count)] * count, fmpq(1, 2) ** bits
    values = entropies(theta, bits + 32)
    for _ in range(60 + bits // 4):
        gap = _dot(theta, values) - min(values)
        if gap <= tolerance:
            break
        tick()
        if (moved := _barrier_step(entropies, theta, gap, tolerance)) is None:
            break
        theta, values = moved
    return theta


def simplest(entropies: Entropies, theta: list[fmpq], bits: int) -> list[fmpq]:
    """The simplest θ close by whose bound is as good, to about 2^−bits. It may have zeros."""
    radius = fmpq(1, 2) ** (bits // 2 + 2)
    coarse, fine = (simplified(theta, x, fmpq(0)) for x in (radius, radius**2))
    bound, other = (_dot(shares, entropies(shares, bits + 32)) for shares in (theta, coarse))
    return coarse if other <= bound + fmpq(1, 2) ** (bits - 1) else fine


def floored(theta: list[fmpq], effort: int) -> list[fmpq]:
    """θ moved a little inwards. The flags of a mode emerge only as fast as its θ is large."""
    unit = 16 * len(theta) * (1 + effort) ** 2
    shares = [(share * unit).floor() + 1 for share in theta]
    return [fmpq(share, sum(shares)) for share in shares]


def simplified(theta: list[fmpq], radius: fmpq, floor: fmpq) -> list[fmpq]:
    """The simplest distribution within about this radius, with the same components at the floor."""
    simple = [
        x if x <= floor else simplest_between(max(floor, x - radius), x + radius) for x in theta
    ]
    simple[simple.index(max(simple))] += 1 - sum(simple, fmpq(0))
    return simple


def _barrier_step(
    entropies: Entropies, theta: list[fmpq], gap: fmpq, tolerance: fmpq
) -> tuple[list[fmpq], list[fmpq]] | None:
    """θ and its entropies after a primal-dual Newton step on the bound less μ·Σ log θ.

    None if that does not fall.
    """
    count, depth = len(theta), max(0, -log2_floor(gap))
    shrink = fmpq(1, 2) ** (3 + depth // 2)
    barrier = max(gap * shrink, tolerance / 4) / count
    # The Hessian can be as large as 1/min θ, and its differences must still resolve the gap.
    fineness = depth + 24 - 2 * log2_floor(min(theta))
    bits, nudge = fineness + 2 * depth + 72, fmpq(1, 2) ** fineness
    values, largest = entropies(theta, bits), theta.index(max(theta))
    # The unknowns are the relative changes of θ, and the multiplier of Σθ = 1.
    system = fmpq_mat(count + 1, count + 1)
    for j in range(count):
        system[j, j] += values[j] - min(values) + barrier
        system[j, count], system[count, j] = 1, theta[j]
        if j == largest:
            continue
        nudged = entropies([t * (1 + nudge * (i == j)) for i, t in enumerate(theta)], bits)
        for i in range(count):
            # A multiple of θ has the same entropies, so the columns of derivatives sum to zero.
            slope = (nudged[i] - values[i]) / nudge
            system[i, j] += slope
            system[i, largest] -= slope
    descent = [barrier / t - h for t, h in zip(theta, values, strict=True)]
    changes = system.solve(fmpq_mat(count + 1, 1, [*descent, fmpq(0)])).entries()[:count]

    def merit(shares: list[fmpq], gradient: list[fmpq]) -> fmpq:
        with workprec(bits):
            logarithms = below(sum((arb(share).log() for share in shares), arb(0)))
        return _dot(shares, gradient) - barrier * logarithms

    length, start = (1 - shrink / 2) / max(1 - shrink / 2, -min(changes)), merit(theta, values)
    for _ in range(12 + depth // 2):
        with workprec(bits):
            trial = [
                below(arb(t * (1 + length * x)).mid()) for t, x in zip(theta, changes, strict=True)
            ]
        trial[trial.index(max(trial))] += 1 - sum(trial, fmpq(0))
        if merit(trial, values := entropies(trial, bits)) < start:
            return trial, values
        length /= 4
    return None


def _dot(left: list[fmpq], right: list[fmpq]) -> fmpq:
    return sum((a * b for a, b in zip(left, right, strict=True)), fmpq(0))
