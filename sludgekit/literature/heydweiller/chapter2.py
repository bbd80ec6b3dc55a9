"""Heydweiller (1974), chapter II: one tank and its clarifier, designed together."""

import pandas as pd

from sludgekit.literature import heydweiller as thesis
from sludgekit.units import HOUR

__all__ = ["constants"]


def constants() -> pd.DataFrame:
    """Table II-1 in the thesis's units, with the two constants that it leaves out."""
    growth, naito = thesis.GROWTH, thesis.CLARIFICATION
    columns = {
        name: {
            "k₁, inferred (m/h)": sludge.intercept * HOUR,
            "k₂, inferred (m/h per mg/L)": sludge.slope * HOUR,
            "k₃ (10⁷ m/h, with X in mg/L)": sludge.coefficient * HOUR / 1e7,
            "k₄": sludge.exponent,
            "X_L (mg/L)": sludge.switch,
            "μ_max (1/h)": growth.mu_max * HOUR,
            "K_s (mg/L)": growth.half_saturation,
            "k_d (1/h)": growth.decay * HOUR,
            "Y": growth.growth_yield,
            "p": naito.coefficient,
            "α": naito.exponent,
            "β (1/h)": naito.rate * HOUR,
        }
        for name, sludge in {
            "poor sludge": thesis.POOR_TWO_PART,
            "average sludge": thesis.AVERAGE_TWO_PART,
        }.items()
    }
    return pd.DataFrame(columns).rename_axis("Heydweiller (1974), Table II-1")
