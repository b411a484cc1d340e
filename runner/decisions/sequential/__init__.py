"""Designs with interim analyses."""
