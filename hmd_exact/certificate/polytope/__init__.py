"""Trusted rules for the quantities that are optima over the moment polytope."""
