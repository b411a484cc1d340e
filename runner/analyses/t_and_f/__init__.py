"""The t and F tests of a normal model, and Welch's."""

from dataclasses import replace

from ..definition import Definition, Formula
from ..wald.formula import by_information
from .statistic import t_or_f

F = Definition(
    "t_and_f", {"formula": Formula(by_information, both_tails=True)}, t_or_f, residual_df=True
)
T = replace(F, several_constraints=False)
