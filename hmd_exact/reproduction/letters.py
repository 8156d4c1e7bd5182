"""Definitions of the letters and terms that several statements use."""

K = (
    "K is log‖T‖ plus the logarithms of the modes' sizes, for the concise integer tensor T: "
    "this project's bound on the paper's constant."
)
OBJECTIVE = (
    "The objective is minus the marginals' mean entropy, or half their squared norm, "
    "as each row says."
)
ANY_OBJECTIVE = (
    "The objective is minus the marginals' mean entropy, half their squared norm, their smoothed "
    "distance from uniform, or their smoothed largest eigenvalue, as each row says."
)
DIAMETER = "D is the largest distance between two weights of the group's action."
KEMPF_NESS = "f(x) = log‖√x·T‖² is the Kempf–Ness function of the tensor T."
FUNCTIONAL = "F is the quantum functional."
TAU = (
    "An error multiplies each mode by a matrix, and its size τ is half the sum of the logarithms "
    "of their condition numbers."
)
SLOPE = "Λ is the theorem's constant for the objective that each row names."
