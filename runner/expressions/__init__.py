"""Parse, evaluate and differentiate the expressions of a study file."""
