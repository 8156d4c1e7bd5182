"""Trusted rules for ranks over the free skew field: blow-ups, shrunk subspaces and programs."""
