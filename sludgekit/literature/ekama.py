"""Ekama (2016), *Optimizing Activated Sludge Systems*: its wastewaters and what checks them.

The slides give equations and charts, but no worked numbers. The wastewaters are those of Ekama's
notes to the slides, course problems of 2018 and Water Research 43 (2009) 2101.
"""

from typing import Any

import pandas as pd

from sludgekit import nitrogen, sizing
from sludgekit.literature import ledger
from sludgekit.settling import Vesilind
from sludgekit.units import KG, MEGALITRE

__all__ = ["PLANT", "RAW", "RAW_FEED", "RAW_FLOW", "SETTLED", "computed", "slide_22"]

RAW = sizing.Wastewater(750, unbiodegradable_soluble=0.07, unbiodegradable_particulate=0.15, iss=48)
# Its nitrogen, readily biodegradable COD and alkalinity are assumed.
RAW_FEED = nitrogen.Feed(RAW, tkn=60, ammonia=45, inert=1.8, readily_cod=146, alkalinity=250)
RAW_FLOW = 15 * MEGALITRE
SETTLED = sizing.Wastewater(
    450, unbiodegradable_soluble=0.118, unbiodegradable_particulate=0.04, iss=9.5
)

# Arguments of `sizing.capacity` for slide 22, which prints only the volume and the area.
PLANT: dict[str, Any] = {
    "water": RAW,  # assumed
    "volume": 11_400,
    "area": 2_400,
    "srt": 20,  # assumed
    "temperature": 14,  # assumed
    "peak_factor": 2.25,  # fitted to the chart
}

_CHART_DSVI = (50, 100, 150, 200, 250)
_FLOW, _SOLIDS = "capacity (ML/d)", "concentration (kg/m³)"


def _solved_problems() -> dict[tuple[str, str], float]:
    """Two course problems of 2018. Of the 420 g/m³ of biodegradable COD, 165 is readily so."""
    water = sizing.Wastewater(475, 45 / 475, 10 / 475, iss=15)
    removal = sizing.PhosphorusRemoval(165 / 420, uptake=0.832, phosphorus_content=0.20)
    without, with_removal = (
        sizing.sludge_mass(water, 24.875 * MEGALITRE, srt=15, temperature=16, phosphorus=phosphorus)
        for phosphorus in (None, removal)
    )
    grams = {
        ("ekama-slide-4", "N removal: VSS (kg)"): without.vss,
        ("ekama-slide-4", "N removal: TSS (kg)"): without.tss,
        ("ekama-slide-4", "N removal: oxygen for COD (kg/d)"): without.oxygen_demand,
        ("ekama-slide-15", "N and P removal: VSS (kg)"): with_removal.vss,
        ("ekama-slide-15", "N and P removal: TSS (kg)"): with_removal.tss,
    }
    return {key: float(value) / KG for key, value in grams.items()}


def _chart() -> pd.DataFrame:
    rows = {}
    for dsvi in _CHART_DSVI:
        rated = sizing.capacity(sludge=Vesilind.from_dsvi(dsvi), **PLANT)
        rows[f"DSVI {dsvi}"] = {_FLOW: rated.flow / MEGALITRE, _SOLIDS: rated.concentration / KG}
    return pd.DataFrame.from_dict(rows, orient="index")


def slide_22() -> pd.DataFrame:
    """Capacity and concentration against DSVI. The chart's values are model-read, not printed."""
    chart, ours = ledger.printed_table("ekama-slide-22"), _chart()
    columns = {
        "chart Q (ML/d)": chart[_FLOW],
        "computed Q (ML/d)": ours[_FLOW],
        "chart X (kg/m³)": chart[_SOLIDS],
        "computed X (kg/m³)": ours[_SOLIDS],
    }
    return pd.DataFrame(columns, ours.index).set_axis(pd.Index(_CHART_DSVI, name="DSVI (mL/g)"))


def computed() -> dict[tuple[str, str], float]:
    return _solved_problems() | ledger.cells("ekama-slide-22", _chart())
