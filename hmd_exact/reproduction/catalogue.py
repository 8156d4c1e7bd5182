"""The checks by name."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from .checks import capacity, ranks, rates, smoothness, spectral_point, step_size, symmetry
from .instances import Instance, Kind
from .trial import Trial
from .verdict import Claim


@dataclass(frozen=True)
class Entry:
    """`claims` is called on each instance of these kinds. `examples` has its own instances."""

    claims: Callable[[Trial, Instance], Iterator[Claim]]
    kinds: tuple[Kind, ...]
    examples: Callable[[Trial], Iterator[Claim]] | None = None


_ACTIONS: tuple[Kind, ...] = ("tensor", "power")

CATALOGUE = {
    "descent-rate": Entry(rates.descent_rate, _ACTIONS),
    "flow-rate": Entry(rates.flow_rate, _ACTIONS),
    "polytope-rate": Entry(rates.polytope_rate, _ACTIONS),
    "norm-rate": Entry(rates.norm_rate, _ACTIONS),
    "entropy-rate": Entry(rates.entropy_rate, ("tensor",)),
    "symmetric-entropy-rate": Entry(rates.symmetric_entropy_rate, ("power",)),
    "stable-rank-rate": Entry(ranks.stable_rank_rate, ("tensor",)),
    "ncrk-rate": Entry(ranks.ncrk_rate, ("pencil",)),
    "ncrk-rounding": Entry(ranks.ncrk_rounding, ("pencil",)),
    "matrix-scaling-rate": Entry(rates.matrix_scaling_rate, ("matrix",)),
    "step-size": Entry(step_size.step_size, (*_ACTIONS, "pencil")),
    "monotonicity": Entry(step_size.monotonicity, (*_ACTIONS, "pencil")),
    "entropy-inequality": Entry(step_size.entropy_inequality, ("tensor", "pencil")),
    "smoothness": Entry(smoothness.smoothness, _ACTIONS),
    "dual-smoothness": Entry(
        smoothness.dual_smoothness, _ACTIONS, smoothness.dual_smoothness_examples
    ),
    "weight-diameter": Entry(
        smoothness.weight_diameter, _ACTIONS, smoothness.weight_diameter_examples
    ),
    "entropy-counterexample": Entry(
        smoothness.entropy_counterexample, ("tensor",), smoothness.smallest_counterexamples
    ),
    "symmetry": Entry(symmetry.symmetry, _ACTIONS),
    "centraliser": Entry(symmetry.centraliser, _ACTIONS),
    "shift-stack": Entry(symmetry.shift_stack_reduction, ("power",)),
    "spectral-point": Entry(spectral_point.spectral_point, ("tensor",)),
    "ncrk-distance": Entry(ranks.ncrk_distance, ("pencil",)),
    "ncrk-stable-rank": Entry(ranks.ncrk_stable_rank, ("pencil",)),
    "capacity-bound": Entry(capacity.capacity_bound, _ACTIONS),
}
