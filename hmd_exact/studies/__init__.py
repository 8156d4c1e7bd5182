"""How the iteration behaves: under rounding, against its theorems, and over θ."""

# The package comes before its modules: two threads that take opposite orders can deadlock.
from .. import framework  # noqa: F401
