"""Trusted data types: number fields, and matrices, tensors and expressions over them."""
