"""The θ with the least bound on F_θ for given flags.

The bound's logarithm is convex in θ, and its gradient is the vector of the marginals' entropies.
A barrier keeps θ positive, so that the spectra in modes whose best θ is zero are determined too.
"""

from __future__ import annotations

from flint import arb, fmpq, fmpq_mat

from ...certificate.balls import below
from ...exact.precision import workprec
from ...symbolic.numbers import log2_floor, simplest_between
from ..witnesses.layout import Layout
from ..witnesses.weights import EntropyWeights, Optimum
from .run import Run


def minimise(run: Run, layout: Layout) -> tuple[list[fmpq], Optimum]:
    """A positive θ whose least entropy is within the run's gap of the bound, and its weights.

    The cut for the simplest θ close by is offered to the run.
    """
    bits, count = run.gap_bits + 4, layout.action.count
    solver, theta = EntropyWeights(layout, run.budget.check), [fmpq(1, count)] * count
    tolerance = fmpq(1, 2) ** bits
    for _ in range(60 + bits // 4):
        gap = _gap(solver, theta, bits)
        if gap <= tolerance:
            break
        run.budget.tick()
        if (moved := _barrier_step(solver, theta, gap, tolerance)) is None:
            break
        theta = moved
    radius = fmpq(1, 2) ** (bits // 2 + 2)
    for simple in (_simplified(theta, radius), _simplified(theta, radius**2)):
        optimum = solver.solve(simple, bits + 32)
        if -optimum.value <= -solver.solve(theta, bits + 32).value + 2 * tolerance:
            break
    run.offer_weights(optimum, simple)
    return theta, solver.solve(theta, bits + 64)


def floored(theta: list[fmpq], effort: int) -> list[fmpq]:
    """θ moved a little inwards. The flags of a mode emerge only as fast as its θ is large."""
    unit = 16 * len(theta) * (1 + effort) ** 2
    shares = [(share * unit).floor() + 1 for share in theta]
    return [fmpq(share, sum(shares)) for share in shares]


def _simplified(theta: list[fmpq], radius: fmpq) -> list[fmpq]:
    simple = [simplest_between(max(fmpq(0), share - radius), share + radius) for share in theta]
    simple[simple.index(max(simple))] += 1 - sum(simple, fmpq(0))
    return simple


def _entropies(solver: EntropyWeights, theta: list[fmpq], bits: int) -> list[fmpq]:
    spectra = solver.layout.expand(solver.solve(theta, bits).spectrum)
    with workprec(bits):
        return [below(-sum((arb(p) * arb(p).log() for p in row), arb(0)).mid()) for row in spectra]


def _gap(solver: EntropyWeights, theta: list[fmpq], bits: int) -> fmpq:
    entropies = _entropies(solver, theta, bits + 32)
    return _dot(theta, entropies) - min(entropies)


def _barrier_step(
    solver: EntropyWeights, theta: list[fmpq], gap: fmpq, tolerance: fmpq
) -> list[fmpq] | None:
    """One primal-dual Newton step on the bound less μ·Σ log θ, or None if that does not fall."""
    count, depth = len(theta), max(0, -log2_floor(gap))
    shrink = fmpq(1, 2) ** (3 + depth // 3)
    barrier = max(gap * shrink, tolerance / 4) / count
    # The Hessian can be as large as 1/min θ, and its differences must still resolve the gap.
    fineness = depth + 24 - 2 * log2_floor(min(theta))
    bits, nudge = fineness + 2 * depth + 72, fmpq(1, 2) ** fineness
    entropies = _entropies(solver, theta, bits)
    # The unknowns are the relative changes of θ, and the multiplier of Σθ = 1.
    system = fmpq_mat(count + 1, count + 1)
    for j in range(count):
        nudged = _entropies(solver, [t * (1 + nudge * (i == j)) for i, t in enumerate(theta)], bits)
        for i in range(count):
            system[i, j] = (nudged[i] - entropies[i]) / nudge
        system[j, j] += entropies[j] - min(entropies) + barrier
        system[j, count], system[count, j] = 1, theta[j]
    descent = [barrier / t - h for t, h in zip(theta, entropies, strict=True)]
    changes = system.solve(fmpq_mat(count + 1, 1, [*descent, fmpq(0)])).entries()[:count]

    def merit(shares: list[fmpq]) -> fmpq:
        with workprec(bits):
            logarithms = below(sum((arb(share).log() for share in shares), arb(0)))
        return -solver.solve(shares, bits).value - barrier * logarithms

    length, start = (1 - shrink / 2) / max(1 - shrink / 2, -min(changes)), merit(theta)
    for _ in range(12 + depth // 2):
        with workprec(bits):
            trial = [
                below(arb(t * (1 + length * x)).mid()) for t, x in zip(theta, changes, strict=True)
            ]
        trial[trial.index(max(trial))] += 1 - sum(trial, fmpq(0))
        if merit(trial) < start:
            return trial
        length /= 4
    return None


def _dot(left: list[fmpq], right: list[fmpq]) -> fmpq:
    return sum((a * b for a, b in zip(left, right, strict=True)), fmpq(0))
