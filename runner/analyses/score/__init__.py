"""Rao's score test."""

from ..definition import Definition, Formula
from .formula import by_score
from .statistic import score

SCORE = Definition(
    "score", {"formula": Formula(by_score, cost=10)}, score, fits_null=True, screens=True
)
