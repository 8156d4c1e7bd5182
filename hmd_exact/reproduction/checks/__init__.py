"""The checks, with one module for each group of statements."""
