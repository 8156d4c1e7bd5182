"""From a question to a checked result, for any quantity."""
