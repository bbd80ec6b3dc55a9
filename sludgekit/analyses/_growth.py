"""Growth rates against substrate."""

from typing import Any

import pandas as pd

from sludgekit import fitting, kinetics, tables
from sludgekit.analyses._reading import BOD, COD, explained_by, refuse_negatives
from sludgekit.analyses._results import LawAnalysis, outranked
from sludgekit.tables import Column, Measurements, MissingColumnError, Source, TableError

_GROWTH = {
    "substrate": Column(("substrate", "substrate concentration", "S", *COD, *BOD), "mg/L"),
    "rate": Column(("growth rate", "specific growth rate", "mu", "μ", "rate"), "1/d", by_unit=True),
}
_GROWTH_CONDITIONS = {
    "biomass": Column(("biomass", "X", "MLVSS", "MLSS", "VSS"), "mg/L"),
    "inhibitor": Column(("inhibitor", "I"), "mg/L"),
}


def growth_rates(
    source: Source | pd.DataFrame, *, law: type[kinetics.GrowthLaw] = kinetics.Monod, **options: Any
) -> LawAnalysis[fitting.GrowthFit]:
    """A growth law, from specific growth rate against substrate. `.law` is what `cstr` takes.

    A complete column of biomass brings Contois's law into the comparison, and one of an inhibitor
    the competitive and non-competitive laws.
    """
    data, warnings = _with_optional(source, _GROWTH, _GROWTH_CONDITIONS, options)
    refuse_negatives(data)
    series: dict[str, Any] = dict(data.values)
    with explained_by(data, *warnings):
        fit = fitting.growth_law(**series, law=law, warn=False)
        fits = fitting.growth_laws(**series)
    return LawAnalysis(data, fit, (*warnings, *fit.warnings, *outranked(fit, fits)), fits)


def _with_optional(
    source: Source | pd.DataFrame,
    columns: dict[str, Column],
    optional: dict[str, Column],
    options: dict[str, Any],
) -> tuple[Measurements, list[str]]:
    """Read the columns, and each optional one that costs no rows; say why any was passed over."""
    data, warnings = tables.measurements(source, columns, **options), []
    for key, column in optional.items():
        try:
            wider = tables.measurements(source, columns | {key: column}, **options)
        except MissingColumnError:
            continue
        except TableError as error:
            warnings.append(f"The {key} was not used. {error}")
            continue
        if wider.rows.size == data.rows.size:
            columns, data = columns | {key: column}, wider
        else:
            warnings.append(f"Column {wider.headers[key]} was not used, because it has gaps.")
    return data, warnings
