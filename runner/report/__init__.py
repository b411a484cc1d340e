"""Wording, tables, charts and templates."""
