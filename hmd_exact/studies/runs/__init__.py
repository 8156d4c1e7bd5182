"""Runs of the updates at a working precision, and what they show."""
