"""The quantum functionals F_θ, and the symmetric quantum functional."""

from __future__ import annotations

from typing import Any, Literal, Unpack

from ..arguments import Number
from ..formats.inputs import as_tensor
from ..results import Result
from ..search.settings import Options, settle
from ..solver.descent import by_descent
from ..solver.question import PerMode, ask


def quantum_functional(
    tensor: Any,
    theta: PerMode = None,
    *,
    symmetric: bool = False,
    tuple: bool = False,
    schedule: Literal["adaptive", "theorem"] = "adaptive",
    epsilon: Number | None = None,
    **options: Unpack[Options],
) -> Result:
    """F_θ = max exp Σ θ·H(p) over the moment polytope, or F_sym. θ is uniform by default.

    >>> w = [[[0, 1], [1, 0]], [[1, 0], [0, 0]]]
    >>> f"{float(quantum_functional(w).lower):.10f}"
    '1.8898815748'
    """
    settings = settle(options, schedule, epsilon)
    question = ask(
        "quantum-functional",
        as_tensor(tensor),
        is_tuple=tuple,
        symmetric=symmetric,
        coefficients=theta,
    )
    return by_descent(question, settings)
