"""Numbers, fields and counts as text."""
