"""Heydweiller (1974), chapter II: one tank and its clarifier, designed together."""

from dataclasses import replace

import pandas as pd

from sludgekit import tower
from sludgekit.literature import heydweiller as thesis
from sludgekit.units import HOUR

__all__ = ["CAUTIOUS_PLANT", "PLANT", "PRINTED_CHOICES", "computed", "constants"]

PLANT = tower.Plant(
    thesis.GROWTH,
    thesis.AVERAGE_SLUDGE,
    thesis.FLOW,
    thesis.FEED,
    thesis.EFFLUENT_BOD,
    depth=thesis.DEPTH,
    clarification=thesis.CLARIFICATION,
    bod_per_solids=thesis.BOD_PER_SOLIDS,
)
# Table II-3 halves the growth rate, but keeps the feed flow.
CAUTIOUS_PLANT = replace(
    PLANT, growth=replace(thesis.GROWTH, mu_max=0.05 / HOUR), sludge=thesis.POOR_SLUDGE
)

# The effluent substrate (g/m³) and recycle ratio that the thesis chose for each sludge.
PRINTED_CHOICES = {
    thesis.POOR_SLUDGE: (16.1, 0.489),
    thesis.MIDDLING_SLUDGE: (15.3, 0.424),
    thesis.AVERAGE_SLUDGE: (15.0, 0.375),
}


def constants() -> pd.DataFrame:
    """Table II-1 in the thesis's units, with the two constants that it leaves out."""
    growth, naito = thesis.GROWTH, thesis.CLARIFICATION
    sludges = {"poor sludge": thesis.POOR_TWO_PART, "average sludge": thesis.AVERAGE_TWO_PART}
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
        for name, sludge in sludges.items()
    }
    return pd.DataFrame(columns).rename_axis("Heydweiller (1974), Table II-1")


def computed() -> dict[tuple[str, str], float]:
    """Tables II-2 and II-3 for the ledger: at the thesis's own choice, and optimised afresh."""
    built = tower.optimize(CAUTIOUS_PLANT)
    run = tower.operate(PLANT, stage_volume=built.stage_volume, area=built.area)
    states = {(3, "design: {}"): built, (3, "actual: {}"): run}
    for sludge, choice in PRINTED_CHOICES.items():
        plant = replace(PLANT, sludge=sludge)
        case = f"k₃ = {sludge.coefficient * HOUR / 1e7:.2f}×10⁷"
        states[2, case + ": {}, at the printed choice"] = tower.design(plant, *choice)
        states[2, case + ": {}, optimised"] = tower.optimize(plant)
    return {
        (f"heydweiller-2-table-{table}", name.format(quantity)): value
        for (table, name), state in states.items()
        for quantity, value in _quantities(state).items()
    }


def _quantities(state: tower.SteadyState) -> dict[str, float]:
    return {
        "tank solids (mg/L)": state.biomass[0],
        "substrate (mg/L)": state.effluent_substrate,
        "underflow solids (mg/L)": state.underflow_concentration,
        "effluent solids (mg/L)": state.effluent_solids,
        "effluent BOD (mg/L)": state.effluent_bod,
        "effluent BOD in the text (mg/L)": state.effluent_bod,
        "tank volume (H³)": state.tower_volume / thesis.REFERENCE_VOLUME,
        "clarifier volume (H³)": state.clarifier_volume / thesis.REFERENCE_VOLUME,
        "total volume (H³)": state.total_volume / thesis.REFERENCE_VOLUME,
        "tank's share of the total": state.tower_volume / state.total_volume,
        "recycle ratio": state.recycle_ratio,
        "waste ratio": state.waste_ratio,
    }
