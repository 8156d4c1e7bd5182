"""Python values: nested lists, and the arrays and numbers of NumPy, SciPy, SymPy and FLINT."""
