"""Ranks of matrices with scalars: the generic rank, and the values at which it drops."""
