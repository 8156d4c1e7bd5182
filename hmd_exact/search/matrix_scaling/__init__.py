"""The search for the factors, the flow and the Hall set of a nonnegative matrix."""
