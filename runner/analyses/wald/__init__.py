"""The Wald test."""

from ..definition import Definition, Formula
from .formula import by_information
from .statistic import wald

WALD = Definition("wald", {"formula": Formula(by_information)}, wald, keys=("df",), screens=True)
