"""Fit a model to drawn data."""
