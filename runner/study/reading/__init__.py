"""Bytes, YAML and tables, to nodes that have the schema's shape."""
