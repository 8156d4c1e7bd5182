"""The values that the dimensions alone allow. A bound that excludes none of them is empty."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import arb, fmpq

from ..descent.objectives import Entropy, Norm, SpectralObjective
from .hermitian_balls import Balls
from .instances import Instance


@dataclass(frozen=True)
class Range:
    low: arb | fmpq
    high: arb | fmpq

    @property
    def width(self) -> arb:
        return arb(self.high - self.low)


UNBOUNDED = Range(arb("-inf"), arb("inf"))
NONNEGATIVE = Range(fmpq(0), arb("inf"))


def up_to(high: arb | fmpq | int) -> Range:
    return Range(fmpq(0), fmpq(high) if isinstance(high, int) else high)


def unless_scalar(instance: Instance, allowed: Range) -> Range:
    """If every mode has size 1 the group only rescales, and what measures its effect is zero."""
    return allowed if max(instance.dims) > 1 else up_to(0)


def objective_range(instance: Instance, objective: SpectralObjective) -> Range:
    """From uniform marginals to those of rank one."""
    if isinstance(objective, Entropy):
        return Range(-_largest_entropy(instance.dims, objective.theta), fmpq(0))
    if not isinstance(objective, Norm):
        flat = [np.array([arb(fmpq(1, n))] * n) for n in instance.dims]
        pure = [np.array([arb(int(i == 0)) for i in range(n)]) for n in instance.dims]
        return Range(*(objective.value(spectra, Balls()) for spectra in (flat, pure)))
    halves = [fmpq(mass * mass, 2) for mass in instance.action.masses]
    uniform = (half / n for half, n in zip(halves, instance.dims, strict=True))
    return Range(sum(uniform, fmpq(0)), sum(halves, fmpq(0)))


def functional_range(dims: Sequence[int], theta: Sequence[fmpq]) -> Range:
    """F_θ lies between 1 and Π n^θ, and is 0 if a mode has size 0."""
    return Range(fmpq(1), _largest_entropy(dims, theta).exp()) if all(dims) else up_to(0)


def rank_range(instance: Instance) -> Range:
    """Of ncrk, and of the G-stable rank with unit weights."""
    return Range(fmpq(1), fmpq(min(instance.dims)))


def degree_range(instance: Instance) -> Range:
    """Up to Σ degree², over the factors larger than 1×1.

    That bounds the mean square of a unit direction, so its variance, and also ½‖μ − μ′‖².
    """
    pairs = zip(instance.action.masses, instance.dims, strict=True)
    return up_to(sum(mass * mass for mass, n in pairs if n > 1))


def _largest_entropy(dims: Sequence[int], theta: Sequence[fmpq]) -> arb:
    return sum((arb(n).log() * weight for n, weight in zip(dims, theta, strict=True)), arb(0))
