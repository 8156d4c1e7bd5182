"""The convex functions of the spectra that the descent minimises, written for any arithmetic.

A spectrum sums to its factor's mass. A gradient may be off by a constant in each factor, which
only rescales g.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from flint import fmpq

from ..exact.action import Action
from .arithmetic import Arithmetic, Array, Real

Spectra = Sequence[Array]

# A smaller θ moves nothing in doubles either, and its reciprocal could overflow them.
_LEAST_SHARE = fmpq(1, 10**100)


class SpectralObjective(Protocol):
    @property
    def step_size(self) -> fmpq:
        """The η for which the paper proves convergence."""

    def value(self, spectra: Spectra, arithmetic: Arithmetic) -> Real: ...

    def gradient(self, spectra: Spectra, arithmetic: Arithmetic) -> list[Array]: ...


@dataclass(frozen=True)
class Entropy:
    """−Σ θ·H(p/mass). Its step is entropic scaling, T ← ⊗ρ^(−θ/2)·T."""

    action: Action
    theta: Sequence[fmpq]

    @classmethod
    def uniform(cls, action: Action) -> Entropy:
        return cls(action, [fmpq(1, action.count)] * action.count)

    @property
    def step_size(self) -> fmpq:
        return fmpq(1)

    def value(self, spectra: Spectra, arithmetic: Arithmetic) -> Real:
        gradient = self.gradient(spectra, arithmetic)
        return sum(np.dot(p, w) for p, w in zip(spectra, gradient, strict=True))

    def gradient(self, spectra: Spectra, arithmetic: Arithmetic) -> list[Array]:
        return [
            arithmetic.log(p / mass) * arithmetic.number(theta / mass)
            for p, theta, mass in zip(spectra, self.theta, self.action.masses, strict=True)
        ]

    def compliance(self, factor: int, spectrum: Array) -> Array:
        """The reciprocals of the gradient's divided differences, in doubles. θ must be positive."""
        half_log_ratio = np.subtract.outer(np.log(spectrum), np.log(spectrum)) / 2
        spread = np.maximum(np.abs(half_log_ratio), 1e-8)
        logarithmic_mean: Array = np.sqrt(np.outer(spectrum, spectrum)) * np.sinh(spread) / spread
        share = max(self.theta[factor], _LEAST_SHARE)
        return logarithmic_mean * float(self.action.masses[factor] / share)


@dataclass(frozen=True)
class Norm:
    """½‖p‖²."""

    action: Action

    @property
    def step_size(self) -> fmpq:
        return fmpq(2, self.action.diameter_squared)

    def value(self, spectra: Spectra, arithmetic: Arithmetic) -> Real:
        return sum(np.dot(p, p) for p in spectra) / 2

    def gradient(self, spectra: Spectra, arithmetic: Arithmetic) -> list[Array]:
        return list(spectra)

    def compliance(self, factor: int, spectrum: Array) -> Array:
        return np.ones((len(spectrum), len(spectrum)))


@dataclass(frozen=True)
class SoftMaximum:
    """δ·log Σ exp(p/(δα)), which smooths max p/α."""

    alpha: Sequence[fmpq]
    delta: fmpq

    @property
    def step_size(self) -> fmpq:
        return self.delta * min(self.alpha) ** 2 / len(self.alpha)

    def value(self, spectra: Spectra, arithmetic: Arithmetic) -> Real:
        terms, top = self._terms(spectra, arithmetic)
        total = sum(row.sum() for row in terms)
        return arithmetic.number(self.delta) * (top + arithmetic.log(total))

    def gradient(self, spectra: Spectra, arithmetic: Arithmetic) -> list[Array]:
        terms, _ = self._terms(spectra, arithmetic)
        total = sum(row.sum() for row in terms)
        return [
            row / (total * arithmetic.number(a)) for row, a in zip(terms, self.alpha, strict=True)
        ]

    def _terms(self, spectra: Spectra, arithmetic: Arithmetic) -> tuple[list[Array], Real]:
        """The terms of the sum over exp(top), which keeps them within doubles, and top."""
        pairs = zip(spectra, self.alpha, strict=True)
        exponents = [p / arithmetic.number(self.delta * alpha) for p, alpha in pairs]
        top = max(row[0] for row in exponents)
        return [arithmetic.exp(row - top) for row in exponents], top


@dataclass(frozen=True)
class SmoothedDistance:
    """Σ √((p − 1/n)² + δ²) over both spectra of a matrix tuple, padded with zeros to length n."""

    size: int
    delta: fmpq

    @property
    def step_size(self) -> fmpq:
        return self.delta / 2

    def value(self, spectra: Spectra, arithmetic: Arithmetic) -> Real:
        zeros = np.zeros(len(spectra) * self.size - sum(map(len, spectra)), spectra[0].dtype)
        return self._deviations(np.concatenate([*spectra, zeros]), arithmetic)[1].sum()

    def gradient(self, spectra: Spectra, arithmetic: Arithmetic) -> list[Array]:
        return [np.divide(*self._deviations(p, arithmetic)) for p in spectra]

    def _deviations(self, spectrum: Array, arithmetic: Arithmetic) -> tuple[Array, Array]:
        plain = spectrum - arithmetic.number(fmpq(1, self.size))
        return plain, arithmetic.sqrt(plain * plain + arithmetic.number(self.delta**2))
