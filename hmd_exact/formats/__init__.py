"""Reading files, text and Python objects as exact tensors and matrices, and writing them."""
