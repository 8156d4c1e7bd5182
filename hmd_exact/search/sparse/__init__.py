"""The search on a sparse tensor, which works on the entries of its occupied cells alone."""
