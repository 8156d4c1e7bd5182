"""Irrational constants: as formal products while a term is expanded, then in a number field."""
