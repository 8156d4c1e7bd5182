"""The sharp smoothness constants of Kempf–Ness functions, and the entropy's counterexample."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product

from flint import arb, ctx, fmpq, fmpz

from ...descent.arithmetic import Array
from ...exact.action import Action
from ...exact.arb_precision import workprec
from ...exact.block import Block
from ...exact.matrix import RingMatrix
from ...spelling.numbers import to_fmpq
from ...symbolic.conversions import as_block, from_entries
from .. import letters
from ..hermitian_balls import entries, pairing
from ..instances import Instance, orbit_samples, random_matrix
from ..ranges import NONNEGATIVE, degree_range
from ..trial import Trial
from ..verdict import Claim, Comparison, Skipped, Value

_SAMPLES = 24
_RELATIVE_CONSTANTS = (1, 10)
_HALVINGS = (*range(8), *(2**k for k in range(3, 10)))

_CURVATURE = "The second derivative of f along a geodesic of unit speed"
_BREGMAN = "the height of f above its tangent (the Bregman divergence)"
_LETTERS = f"{letters.KEMPF_NESS} {letters.DIAMETER}"


def smoothness(trial: Trial, instance: Instance) -> Iterator[Claim]:
    rng, limit = random.Random(0), _diameter_squared(instance) / 4 * trial.constant
    comparisons, allowed = [], degree_range(instance)
    for sample in orbit_samples(instance, rng, _SAMPLES):
        halves = (random_matrix(n, rng) for n in instance.dims)
        direction = [half + half.adjoint() for half in halves]
        if not all(x.is_zero() for x in direction):
            comparisons.append(Comparison(_curvature(sample, direction), limit, allowed))
    statement = f"{_CURVATURE} is at most D²/4. {_LETTERS}"
    yield Claim(statement, "≤", comparisons, "random points and directions")
    if max(instance.dims) > 1:
        # The sum of a highest and a lowest weight vector, in the direction of their difference.
        shape, action = instance.block.shape, instance.action
        last = tuple(n - 1 if n else 0 for n in action.spread(instance.dims))
        extremes = from_entries(shape, {(0,) * len(shape): (1, 0), last: (1, 0)})
        direction = [
            RingMatrix.diagonal([mass * ((i == 0) - (i == n - 1)) for i in range(n)])
            for n, mass in zip(instance.dims, action.masses, strict=True)
        ]
        attained = _curvature(replace(instance, block=as_block(extremes)), direction)
        statement = f"{_CURVATURE} is D²/4 for a sum of two basis tensors. {_LETTERS}"
        yield Claim(statement, "=", [Comparison(attained, limit, allowed)], "its extreme weights")


def dual_smoothness(trial: Trial, instance: Instance) -> Iterator[Claim]:
    rng, limit = random.Random(0), _diameter_squared(instance) / 2 * trial.constant
    comparisons = []
    for k, sample in enumerate(orbit_samples(instance, rng, _SAMPLES)):
        trial.tick()
        # The multiple of I makes the geodesic long or short.
        roots = [
            half @ half.adjoint() + RingMatrix.diagonal([4 ** (k % 6) + i for i in range(n)])
            for n, half in ((n, random_matrix(n, rng)) for n in instance.dims)
        ]
        change, bregman = _dual_sides(trial, sample, roots)
        comparisons.append(Comparison(change, bregman * limit, degree_range(instance)))
    statement = (
        "Along a geodesic, half the squared change of the marginals is at most D²/2 times "
        f"{_BREGMAN}. {_LETTERS}"
    )
    yield Claim(statement, "≤", comparisons, "random geodesics")


def dual_smoothness_examples(trial: Trial) -> Iterator[Claim]:
    for places in (2, 6):
        size = 10 ** (places + 1)
        vector = Instance("tensor", "", Block.from_entries((2,), [size**2, 1]), Action((0,)))
        change, bregman = _dual_sides(trial, vector, [RingMatrix.diagonal([1, size])])
        limit = _diameter_squared(vector) / 2 * (1 - fmpq(1, 10**places)) / trial.constant
        yield Claim(
            "The constant D²/2 is sharp: half the squared change of the marginal, over "
            f"{_BREGMAN}, exceeds (1 − δ)·D²/2. {_LETTERS}",
            ">",
            [Comparison(change / bregman, limit, NONNEGATIVE)],
            f"the vector (10^{2 * places + 2}, 1), δ = 10^−{places}",
        )


def divergence_ratio(trial: Trial, instance: Instance, roots: list[RingMatrix]) -> arb:
    """The mean relative entropy of μ(T) to μ(h·T), over f's Bregman divergence from I to h².

    L-relative smoothness at uniform θ says that this is never above L.
    """
    near, far, bregman = _geodesic(trial, instance, roots)
    divergence = pairing(near, _logarithms(trial, near)) - pairing(near, _logarithms(trial, far))
    return divergence / len(roots) / bregman


def entropy_counterexample(trial: Trial, instance: Instance) -> Iterator[Claim]:
    """Shrink one basis vector until the ratio of the divergences exceeds L.

    The ratio grows like the logarithm of a marginal's condition number (docs/tasks/reproduce.md).
    """
    n = max(instance.dims)
    if n == 1:
        raise Skipped("the concise tensor has a single weight, so the entropy is constant")
    mode = instance.dims.index(n)

    def ratio_after(halvings: int) -> arb:
        squeeze = RingMatrix.diagonal([2**halvings] * (n - 1) + [1])
        with workprec(ctx.prec + 8 * halvings):
            squeezed = instance.moved(_on_mode(instance, mode, squeeze))
            return _sheared_ratio(trial, squeezed, mode, 2 ** (halvings + 1))

    ratios = [
        (f"one basis vector scaled by 2^−{halvings}", ratio_after(halvings))
        for halvings in _HALVINGS
    ]
    for constant in _RELATIVE_CONSTANTS:
        yield _first_above(ratios, constant / trial.constant)


def smallest_counterexamples(trial: Trial) -> Iterator[Claim]:
    """The least a, and then c, for a·e₀⊗…⊗e₀ + e₁⊗…⊗e₁ with h = [[c, 1], [1, c]] on one mode."""

    def ratios(order: int) -> Iterator[tuple[str, arb]]:
        for a, c in product(range(1, 33), range(2, 5)):
            block = Block.from_entries((2,) * order, [a, *[0] * (2**order - 2), 1])
            instance = Instance("tensor", "", block, Action(tuple(range(order))))
            label = f"{a}|{'0' * order}> + |{'1' * order}>, moved by [[{c}, 1], [1, {c}]]"
            yield label, _sheared_ratio(trial, instance, 0, c)

    for order in (2, 3):
        yield _first_above(ratios(order), 1 / trial.constant)


def _diameter_squared(instance: Instance) -> fmpq:
    return to_fmpq(instance.representation.weight_diameter_squared)


def _geodesic(
    trial: Trial, instance: Instance, roots: list[RingMatrix]
) -> tuple[list[Array], list[Array], arb]:
    """From I to x = h², for positive definite h: μ(T), μ(h·T), and the Bregman divergence.

    Transported to I, df(x) is μ(h·T). The divergence is f(x) − f(I) − ⟨μ(T), log x⟩, for the
    Kempf–Ness function f of T.
    """
    image = instance.moved(roots)
    near, far = (trial.space(x).moment_map(trial.vector(x)) for x in (instance, image))
    slope = pairing(near, _logarithms(trial, list(map(entries, roots))))
    return near, far, 2 * (image.log_norm() - instance.log_norm() - slope)


def _dual_sides(trial: Trial, instance: Instance, roots: list[RingMatrix]) -> tuple[Value, Value]:
    near, far, bregman = _geodesic(trial, instance, roots)
    change = [start - end for start, end in zip(near, far, strict=True)]
    return pairing(change, change) / 2, bregman


def _curvature(instance: Instance, direction: list[RingMatrix]) -> fmpq:
    """f″ at I along exp(t·X), over ‖X‖². It is the variance of Π(X) in T, and is exact."""
    block, factors = instance.block, instance.action.factors
    first, *others = (
        block.act(Action(tuple(0 if a == axis else None for a in range(len(factors)))), [x]).matrix
        for axis, x in enumerate(instance.action.spread(direction))
        if x is not None
    )
    tangent, square = sum(others, first), block.norm_squared()
    mean = fmpq(_dot(block.matrix, tangent), square)
    return (fmpq(_dot(tangent, tangent), square) - mean**2) / sum(_dot(x, x) for x in direction)


def _dot(left: RingMatrix, right: RingMatrix) -> fmpz:
    """The real part of the inner product. A missing imaginary part adds nothing."""
    pairs = zip(left.parts(), right.parts(), strict=False)
    return sum((x * y for xs, ys in pairs for x, y in zip(xs, ys, strict=True)), fmpz(0))


def _sheared_ratio(trial: Trial, instance: Instance, mode: int, diagonal: int) -> arb:
    """The ratio for h = diagonal·I + E₁ₙ + Eₙ₁ on one mode, which is positive definite."""
    trial.tick()
    n = instance.dims[mode]
    root = RingMatrix.diagonal([diagonal] * n)
    root.layers[0][0, n - 1] = root.layers[0][n - 1, 0] = 1
    return divergence_ratio(trial, instance, _on_mode(instance, mode, root))


def _on_mode(instance: Instance, mode: int, matrix: RingMatrix) -> list[RingMatrix]:
    return [matrix if k == mode else RingMatrix.identity(n) for k, n in enumerate(instance.dims)]


def _first_above(ratios: Iterable[tuple[str, arb]], limit: fmpq) -> Claim:
    """The claim about the first candidate that exceeds the limit, or else about the last."""
    statement = (
        "The entropy is not relatively smooth with the constant shown as the bound: the mean "
        f"relative entropy between the marginals at two points, over {_BREGMAN}, exceeds it. "
        f"This contradicts nothing in the paper. {letters.KEMPF_NESS}"
    )
    for label, ratio in ratios:
        claim = Claim(statement, ">", [Comparison(ratio, limit, NONNEGATIVE)], label)
        if ratio > limit:
            break
    return claim


def _logarithms(trial: Trial, matrices: list[Array]) -> list[Array]:
    frame = trial.balls.frame(matrices)
    return frame.matrices([trial.balls.log(p) for p in frame.spectra])
