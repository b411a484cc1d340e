"""Power as a function, and its inverses."""
