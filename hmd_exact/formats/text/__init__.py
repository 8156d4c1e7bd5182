"""Tools for text files: encodings, comments and titles, and lines of numbers."""
