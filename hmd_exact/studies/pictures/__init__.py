"""One module for each kind of study, with the `SIZE` of its figure and a way to `draw` it."""

from . import convergence_plot, precision_plot, sizes_plot, theta_plot

PICTURES = {
    "convergence": convergence_plot,
    "precision": precision_plot,
    "sizes": sizes_plot,
    "theta": theta_plot,
}
