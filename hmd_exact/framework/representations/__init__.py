"""Representations: the built-in actions, and those given by a Lie algebra action or partitions."""
