"""The algebraic search for a rank: blow-ups from below, shrunk subspaces from above."""
