"""One module for each quantity."""
