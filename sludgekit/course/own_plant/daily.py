"""An operator's daily figures, typed and answered in SI or US units."""

from typing import Any

import pandas as pd

from sludgekit import cstr
from sludgekit._core import checks
from sludgekit.course.own_plant._form import Form
from sludgekit.course.showing import table

__all__ = ["figures"]

# What stands in for an input that is not given. No figure that depends on one is shown.
_NO_CEILING = 1e30  # the model refuses a waste flow above the flow, and an MLVSS above the MLSS
_STAND_INS = {"flow": _NO_CEILING, "mlss": _NO_CEILING, "feed": 0, "waste_flow": 0}
_STAND_INS |= {"volume": 1, "underflow_concentration": 1}
_INPUTS = (*_STAND_INS, "effluent_solids", "mlvss", "target_srt", "clarifier_solids")


def figures(*, units: str = "SI", **typed: Any) -> pd.DataFrame:
    """Those of `cstr.operation` that the inputs allow. Type each with its unit, as in "5.3 MGD".

    `clarifier_solids` is the mass of sludge in the clarifiers, to be counted in the sludge age.
    If an input is of no use without another, a row says which.
    """
    with Form(typed, units) as form:
        given = {name: form.take(name) for name in _INPUTS if form.has(name)}
        microbes = "mlvss" if "mlvss" in given else "mlss"
        load, tank = {"flow", "volume", "feed"}, {"volume", "mlss"}
        age = {*tank, "underflow_concentration"}
        if given.get("effluent_solids"):
            age |= {"effluent_solids", "flow"}
        target = given.get("target_srt") if age <= given.keys() else None
        plant: dict[str, Any] = {**_STAND_INS, **given, "target_srt": None}
        settled = plant.pop("clarifier_solids", 0)
        checks.non_negative(clarifier_solids=settled)
        day = cstr.operation(**plant)
        plant |= {"mlss": plant["mlss"] + settled / plant["volume"], "target_srt": target}
        whole = cstr.operation(**plant)
    rows = {
        "retention time": (day.hrt, "h", {"flow", "volume"}),
        "BOD loading": (day.loading, "g/m³/d", load),
        f"F/M, on {microbes.upper()}": (day.food_to_microorganism, "1/d", {*load, microbes}),
        "solids in the tank": (day.inventory, "kg", tank),
        "solids, with the clarifier's": (whole.inventory, "kg", {*tank, "clarifier_solids"}),
        "sludge age": (whole.srt, "d", {*age, "waste_flow"}),
        "waste flow for the target": (whole.target_waste_flow, "m³/d", {*age, "target_srt"}),
    }
    used = {name for *_, needs in rows.values() if needs <= given.keys() for name in needs}
    if not used:
        raise ValueError("Every figure needs the volume, and the flow or the mlss")
    shown = {}
    for label, (value, unit, needs) in rows.items():
        if needs <= given.keys():
            shown[label] = form.show(value, unit)
        elif needs & given.keys() - used:
            shown[label] = f"needs {', '.join(sorted(needs - given.keys()))}"
    return table({"today": shown})
