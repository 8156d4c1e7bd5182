"""From an iterate of the descent to exact flags, weights and cuts."""
