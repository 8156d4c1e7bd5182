"""Exact computations that the checker does not rely on. Not trusted."""
