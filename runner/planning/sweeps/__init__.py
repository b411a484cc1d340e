"""The rows that a target asks for, and those around its answer."""
