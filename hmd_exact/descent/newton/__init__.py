"""The fast engine's steps: bursts in doubles, and Newton's method to any precision."""
