"""Trusted data types: Gaussian-integer matrices, tensors and expressions."""
