"""Lock files, and what changed between two of them."""
