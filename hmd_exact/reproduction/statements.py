"""The checks by name, each with the statement that it tests: the paper's, or this project's."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from .checks import (
    capacity_bound,
    error_estimates,
    ranks,
    rates,
    rounded_rate,
    smoothness,
    spectral_point,
    step_error,
    step_size,
    symmetry,
    weight_degrees,
)
from .instances import Instance, Kind
from .trial import Trial
from .verdict import Claim


@dataclass(frozen=True)
class Entry:
    """`claims` is called on each instance of these kinds. `examples` has its own instances.

    In `source`, only the paper's own titles stand in parentheses. `only_examples` leaves out the
    fixed instances. `meaning` follows the name, in a sentence on what it shows that a check holds.
    """

    source: str
    claims: Callable[[Trial, Instance], Iterator[Claim]]
    kinds: tuple[Kind, ...] = ("tensor", "power")
    examples: Callable[[Trial], Iterator[Claim]] | None = None
    only_examples: bool = False
    meaning: str = ""


_WITH_PENCILS: tuple[Kind, ...] = ("tensor", "power", "pencil")
_ROUNDING = "This project's theorem on finite precision"
_NCRK = "Theorem 7.14 (Non-commutative rank computation)"

CATALOGUE = {
    "descent-rate": Entry(
        "Theorem 5.5 (Convergence of Hadamard mirror descent under the step-size condition)",
        rates.descent_rate,
    ),
    "flow-rate": Entry("Theorem 4.4 (Convergence of Hadamard mirror flow)", rates.flow_rate),
    "polytope-rate": Entry(
        "Theorem 6.14 (Convergence for moment polytope optimization)", rates.polytope_rate
    ),
    "norm-rate": Entry("Theorem 7.1 (Convergence for norm minimization)", rates.norm_rate),
    "entropy-rate": Entry(
        "Theorem 7.6 (Convergence of entropic tensor scaling)", rates.entropy_rate, ("tensor",)
    ),
    "symmetric-entropy-rate": Entry(
        "Theorem 7.10 (Convergence of symmetric entropic tensor scaling)",
        rates.symmetric_entropy_rate,
        ("power",),
    ),
    "stable-rank-rate": Entry(
        "Theorem 7.12 (Approximation algorithm for inverse G-stable rank)",
        ranks.stable_rank_rate,
        ("tensor",),
    ),
    "ncrk-rate": Entry(_NCRK, ranks.ncrk_rate, ("pencil",)),
    "ncrk-rounding": Entry(_NCRK, ranks.ncrk_rounding, ("pencil",)),
    "matrix-scaling-rate": Entry(
        "Theorem A.2 (Convergence of entropic matrix scaling)",
        rates.matrix_scaling_rate,
        ("matrix",),
    ),
    "step-size": Entry(
        "Definition 5.2 (Step-size condition), met by Theorem 7.5 and Corollary 6.22",
        step_size.step_size,
        _WITH_PENCILS,
    ),
    "monotonicity": Entry(
        "Lemma 5.3 (Q is nonincreasing), where Q is the objective",
        step_size.monotonicity,
        _WITH_PENCILS,
    ),
    "entropy-inequality": Entry(
        "Theorem 7.5, that entropic scaling may take steps of any size up to 1",
        step_size.entropy_inequality,
        ("tensor", "pencil"),
    ),
    "smoothness": Entry(
        "Proposition 6.20 (Smoothness of Kempf–Ness functions)", smoothness.smoothness
    ),
    "dual-smoothness": Entry(
        "Theorem 6.21 (Dual smoothness of Kempf–Ness functions), and Example 6.23",
        smoothness.dual_smoothness,
        examples=smoothness.dual_smoothness_examples,
    ),
    "weight-diameter": Entry(
        "Lemma 6.25, that the degrees of a polynomial action bound its weights",
        weight_degrees.weight_diameter,
        examples=weight_degrees.weight_diameter_examples,
        only_examples=True,
    ),
    "entropy-counterexample": Entry(
        "This project's proof that the entropy is not relatively smooth, as the paper expects",
        smoothness.entropy_counterexample,
        ("tensor",),
        smoothness.smallest_counterexamples,
        meaning=(
            "refutes that the entropy is relatively smooth (Definition 5.8), which is the usual "
            "way to justify a step size. The paper does not claim that it is, but doubts it on "
            "numerical evidence (Section 7.2). None of its theorems is contradicted: Theorem 7.5 "
            "justifies the step size in another way."
        ),
    ),
    "symmetry": Entry("Proposition 6.17 (Conservation of symmetries)", symmetry.symmetry),
    "centraliser": Entry(
        "Remark 7.2, that matrices commuting with a symmetry reach the least norm",
        symmetry.centraliser,
    ),
    "shift-stack": Entry(
        "Theorem 6.34, on reducing one matrix on all modes to one for each",
        symmetry.shift_stack_reduction,
        ("power",),
    ),
    "spectral-point": Entry(
        "Theorem 7.8, due to Christandl, Vrana and Zuiddam, on F_θ of sums and products",
        spectral_point.spectral_point,
        ("tensor",),
        spectral_point.spectral_point_examples,
    ),
    "ncrk-distance": Entry(
        "Proposition 7.13, due to Hirai, that a distance to the moment polytope gives ncrk",
        ranks.ncrk_distance,
        ("pencil",),
    ),
    "ncrk-stable-rank": Entry(
        "Section 7.5, that ncrk is a G-stable rank: Derksen's formula and its form for tuples",
        ranks.ncrk_stable_rank,
        ("pencil",),
    ),
    "capacity-bound": Entry(
        "This project's lower bound on the capacity, an explicit form of Theorem 6.28",
        capacity_bound.capacity_bound,
    ),
    "error-estimates": Entry(
        f"{_ROUNDING}: the estimates (1) to (8) of its proof",
        error_estimates.error_estimates,
        _WITH_PENCILS,
    ),
    "step-error": Entry(
        f"{_ROUNDING}: Part 2, on the digits that suffice",
        step_error.step_error,
        _WITH_PENCILS,
    ),
    "rounded-rate": Entry(
        f"{_ROUNDING}: Part 1, on the rates under errors",
        rounded_rate.rounded_rate,
        _WITH_PENCILS,
    ),
}
