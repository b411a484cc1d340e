"""The likelihood-ratio test."""

from ..definition import Definition, Formula
from ..wald.formula import by_information
from .formula import by_deviance
from .statistic import likelihood_ratio

LIKELIHOOD_RATIO = Definition(
    "likelihood_ratio",
    {
        "information": Formula(by_information, both_tails=True),
        "deviance": Formula(by_deviance, both_tails=True, cost=10),
    },
    likelihood_ratio,
    defaults=("information", "deviance"),
    fits_null=True,
    needs_information=False,
    screens=True,
)
