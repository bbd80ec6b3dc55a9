"""Plain factors into the package's units: grams, metres and days.

Multiply to go in, divide to come out. A concentration in mg/L is already in g/m³.

>>> round(0.1 / HOUR, 6)  # 0.1 per hour, in 1/d
2.4
>>> round(3.5 * MGD)  # 3.5 million US gallons a day, in m³/d
13249
>>> 2500 / KG  # 2,500 g/m³, in kg/m³ (= g/L)
2.5
"""

import warnings

__all__ = [
    "CM",
    "DAY",
    "FOOT",
    "GALLON",
    "HORSEPOWER",
    "HOUR",
    "INCH",
    "KG",
    "KILOWATT",
    "LITRE",
    "MEGALITRE",
    "MG",
    "MGD",
    "MILLIGRAM",
    "MILLION_GALLONS",
    "MINUTE",
    "MM",
    "POUND",
    "SECOND",
    "TONNE",
]

DAY = 1.0
HOUR = DAY / 24
MINUTE = HOUR / 60
SECOND = MINUTE / 60

MILLIGRAM = 1e-3
KG = 1e3
TONNE = 1e6
POUND = 453.59237

MM = 1e-3
CM = 1e-2
INCH = 0.0254
FOOT = 12 * INCH

LITRE = 1e-3
MEGALITRE = 1e3
GALLON = 231 * INCH**3  # US
MILLION_GALLONS = 1e6 * GALLON
MGD = MILLION_GALLONS / DAY

KILOWATT = 1000 * KG / SECOND**3
HORSEPOWER = 550 * FOOT * POUND * 9.80665 / SECOND**3  # 550 foot-pounds a second

MG: float  # a milligram, which `__getattr__` hands out with a warning


def __getattr__(name: str) -> float:
    if name != "MG":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    advice = "units.MG is a milligram, not a million gallons: use MILLIGRAM or MILLION_GALLONS"
    warnings.warn(advice, FutureWarning, stacklevel=2)
    return MILLIGRAM
