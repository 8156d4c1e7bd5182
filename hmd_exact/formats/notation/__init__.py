"""Mathematical notation: text is parsed into terms, and terms become tensors and matrices."""
