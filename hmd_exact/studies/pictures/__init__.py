"""One module for each kind of study, with the `SIZE` of its figure and a way to `draw` it."""

from . import convergence, precision, theta

PICTURES = {"convergence": convergence, "precision": precision, "theta": theta}
