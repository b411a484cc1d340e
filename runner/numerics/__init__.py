"""Roots, quadrature, linear algebra and distributions, on whole arrays of rows."""
