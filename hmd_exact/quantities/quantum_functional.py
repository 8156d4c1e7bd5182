"""The quantum functionals F_θ, and the symmetric quantum functional."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Unpack

from flint import arb, fmpq

from ..arguments import Number
from ..certificate.polytope.entropy import QuantumFunctional
from ..driver.found_spectra import result_with_spectra
from ..driver.outputs import writes_files
from ..driver.quantity import (
    SCHEDULE,
    SYMMETRIC,
    TUPLE,
    Keywords,
    Option,
    Quantity,
    Readout,
    epsilon_option,
)
from ..driver.question import PerMode, ask
from ..driver.solve import by_descent
from ..formats.inputs import as_tensor, reads_input
from ..presentation.report import ENTROPY, SpectraReport
from ..results import Result
from ..search.optimum.strategy import Strategy, Theorem
from ..search.settings import Schedule, settle
from ..symbolic.theorems import Expression, Guarantee, ceiling, rational

if TYPE_CHECKING:
    from ..descent.objectives import SpectralObjective


@writes_files
@reads_input
def quantum_functional(
    tensor: Any,
    theta: PerMode = None,
    *,
    symmetric: bool = False,
    tuple: bool = False,
    schedule: Schedule = "adaptive",
    epsilon: Number | None = None,
    **options: Unpack[Keywords],
) -> Result:
    """F_θ: the maximum of exp(θ₁·H(p₁) + θ₂·H(p₂) + …) on the moment polytope.

    `theta` has a weight for each mode. They sum to 1, decimals up to rounding, and are equal by
    default. With `symmetric` the value is F_sym. `epsilon` is the error allowed in log F.

    >>> w = [[[0, 1], [1, 0]], [[1, 0], [0, 0]]]
    >>> f"{float(quantum_functional(w).lower):.10f}"
    '1.8898815748'
    """
    settings = settle(options, schedule, epsilon)
    question = ask(
        QUANTITY, as_tensor(tensor), is_tuple=tuple, symmetric=symmetric, coefficients=theta
    )
    return by_descent(question, settings)


class _Theorem(Theorem):
    def objective(self) -> SpectralObjective:
        from ..descent.objectives import Entropy

        return Entropy(self.problem.action, self.problem.coefficients)

    def promise(self, distance: Expression, error: Expression) -> Guarantee:
        return Guarantee("log F within ε", rational(1), ceiling(2 * distance / error))

    def gap(self) -> fmpq:
        return self.epsilon

    def enclosure(self, low: fmpq, high: fmpq) -> tuple[arb, arb]:
        most = fmpq(max(self.dims))
        lower, upper = (arb(min(max(-end, fmpq(0)), most)).exp() for end in (high, low))
        return lower, upper.min(arb(most))


class _Strategy(Strategy[QuantumFunctional]):
    program = "entropy"
    theorem = _Theorem
    tries_alternating_scaling = True

    def error_unit(self, lower: fmpq, upper: fmpq) -> fmpq:
        return lower


class _Report(SpectraReport):
    author = "objective_steps:EntropySteps"
    symbol = "F_θ"

    def symmetric_symbol(self) -> str:
        return "F_sym"

    @property
    def letter(self) -> str:
        return self.symmetric_symbol() if self.is_symmetric else self.symbol

    def name(self) -> str:
        if self.is_symmetric:
            return f"its symmetric quantum functional{self.as_tuple}"
        return f"its quantum functional{self.as_tuple} at $θ = {self.parameter('theta')}$"

    def definition(self) -> str:
        sources, mean = "[CVZ], [DSW, Section 7.2]", "Σₗ θₗ·H(pₗ)"
        if self.is_symmetric:
            sources, mean = "[CFTZ], [DSW, Section 7.3]", "H(p/Σᵢ pᵢ)"
        value = f"the maximum on $Δ$ of $exp {mean}$, where {ENTROPY}"
        return f"By definition {sources}, ${self.letter}$ is {value}."


_THETA = Option("theta", "a weight for each mode, summing to 1 (default: uniform)", "T,T,…")

QUANTITY = Quantity(
    problem=QuantumFunctional,
    function=quantum_functional,
    options=(_THETA, SYMMETRIC, TUPLE, SCHEDULE, epsilon_option("the error allowed in log F")),
    report=_Report,
    columns={"theta": 11},
    strategy=_Strategy,
    result=result_with_spectra,
    estimate=Readout("exp(−φ)", lambda phi, _, on: on.exp(-phi), "log F", lambda f, on: on.log(f)),
)
