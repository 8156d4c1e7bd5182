"""Child processes that take jobs from their parent, and end with it."""
