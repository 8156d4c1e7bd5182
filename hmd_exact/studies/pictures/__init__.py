"""One module for each kind of study, with the `SIZE` of its figure and a way to `draw` it."""

from . import convergence, precision, sizes, theta

PICTURES = {"convergence": convergence, "precision": precision, "sizes": sizes, "theta": theta}
