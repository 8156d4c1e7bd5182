"""The paper's theorems for a given input: what they promise, and their iterates."""

from .guarantees import Bounds, bounds
from .iterates import Step, steps

__all__ = ["Bounds", "Step", "bounds", "steps"]
