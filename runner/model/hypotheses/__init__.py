"""The null hypothesis, and the point of it that fits best."""
