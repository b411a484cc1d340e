"""Families, designs and hypotheses: what a study tells about its parameters."""
