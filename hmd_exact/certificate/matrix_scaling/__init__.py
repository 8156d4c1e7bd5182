"""Trusted rules for scaling nonnegative matrices: factors, flows and Hall sets."""
