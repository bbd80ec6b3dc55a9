"""Plain factors into the package's units: grams, metres and days.

Multiply to go in, divide to come out. A concentration in mg/L is already in g/m³.

>>> round(0.1 / HOUR, 6)  # 0.1 per hour, in 1/d
2.4
>>> round(3.5 * MGD)  # 3.5 million US gallons a day, in m³/d
13249
>>> 2500 / KG  # 2,500 g/m³, in kg/m³ (= g/L)
2.5
"""

__all__ = [
    "CM",
    "DAY",
    "FOOT",
    "GALLON",
    "HOUR",
    "INCH",
    "KG",
    "LITRE",
    "MEGALITRE",
    "MG",
    "MGD",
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

MG = 1e-3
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
MGD = 1e6 * GALLON / DAY
