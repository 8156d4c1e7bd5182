"""Hadamard mirror descent for your own objective, representation or manifold.

The names in `__all__` are the public interface, and docs/tasks/framework.md is their manual. Only a
`CertifiedPoint` and a `CertifiedCut` are certified; every other number here is not.
"""

from .capacity import Estimate, log_capacity
from .certified import CertifiedCut, CertifiedPoint, certified_cut, certified_point
from .manifolds import (
    Euclidean,
    Manifold,
    PositiveDefinite,
    Product,
    bregman_divergence,
    manifold_descent,
    q_gradient,
)
from .mirror_descent import descend
from .mirror_flow import flow
from .objective import Objective, moreau_envelope
from .representations.actions import (
    left_right_action,
    shift_stack,
    tensor_action,
    tensor_power_action,
    torus_action,
)
from .representations.gelfand_tsetlin import polynomial_action
from .representations.lie_algebra import lie_algebra_action
from .representations.representation import Representation
from .state import State

__all__ = [
    "CertifiedCut",
    "CertifiedPoint",
    "Estimate",
    "Euclidean",
    "Manifold",
    "Objective",
    "PositiveDefinite",
    "Product",
    "Representation",
    "State",
    "bregman_divergence",
    "certified_cut",
    "certified_point",
    "descend",
    "flow",
    "left_right_action",
    "lie_algebra_action",
    "log_capacity",
    "manifold_descent",
    "moreau_envelope",
    "polynomial_action",
    "q_gradient",
    "shift_stack",
    "tensor_action",
    "tensor_power_action",
    "torus_action",
]
