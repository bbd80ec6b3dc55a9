"""How parameters and results show themselves: a line a quantity, rounded, with units."""

import math
from collections import Counter
from dataclasses import MISSING, field, fields
from typing import Any, ClassVar

import numpy as np

from sludgekit.units import CM, FOOT, HOUR, KG, LITRE, MEGALITRE, POUND, SECOND

_LONGEST_SERIES = 10
# The units that engineers use, in which a quantity may be shown as well.
_SECOND_UNITS = {
    "%": 0.01,
    "µm": 1e-6,
    "h": HOUR,
    "1/h": 1 / HOUR,
    "m/h": 1 / HOUR,
    "cm²/s": CM**2 / SECOND,
    "L": LITRE,
    "L/h": LITRE / HOUR,
    "ML/d": MEGALITRE,
    "kg": KG,
    "kg/d": KG,
    "kg/m³": KG,
    "m³/kg": 1 / KG,
    "kg/m²/h": KG / HOUR,
    "lb/d per 1,000 ft³": POUND / (1000 * FOOT**3),
}


def significant(value: float, digits: int = 4) -> str:
    """Round as an engineer would.

    >>> [significant(x, 3) for x in (23922.4, 0.049705, 9.996, 2.53e-7, 0.0)]
    ['23,900', '0.0497', '10.0', '2.53e-07', '0']
    """
    if value == 0:
        return "0"
    if not math.isfinite(value):
        return str(value).replace("inf", "∞")
    scientific = f"{value:.{digits - 1}e}"
    exponent = int(scientific.partition("e")[2])
    if not -5 < exponent < 9:
        return scientific
    return f"{float(scientific):,.{max(digits - 1 - exponent, 0)}f}"


def quantity(unit: str = "", *, default: Any = MISSING, also: str | None = None) -> Any:
    """A dataclass field with a unit. `also="kg"` shows it in a second unit too."""
    return field(default=default, metadata={"unit": unit, "also": also})


class Record:
    """Base of the frozen dataclasses that a reader sees in a notebook.

    A field with `repr=False` stays out of sight. `_derived` names properties to show as well,
    each with its unit.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]
    _derived: ClassVar[dict[str, str]] = {}

    def __str__(self) -> str:
        shown = [(f.name, f.metadata) for f in fields(self) if f.repr]
        shown += [(name, {"unit": unit}) for name, unit in self._derived.items()]  # type: ignore[misc]
        width = max(len(name) for name, _ in shown)
        lines = [type(self).__name__]
        for name, metadata in shown:
            text = _describe(getattr(self, name), metadata.get("unit", ""), metadata.get("also"))
            lines.append(f"  {name:<{width}}  " + text.replace("\n", "\n" + " " * (width + 4)))
        return "\n".join(lines)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, str]:
        return {"text/plain": str(self)}

    def _require_one(self, name: str) -> None:
        """Closed forms take a law with arrays of constants, but a solver needs a single law."""
        if any(isinstance(value, np.ndarray) and value.ndim for value in vars(self).values()):
            raise ValueError(f"{name} must be one law here, with no array among its constants")


def _describe(value: Any, unit: str, also: str | None) -> str:
    if value is None or np.asarray(value, dtype=object).size == 0:
        return "none"
    values = np.asarray(value)
    if values.dtype.kind not in "iuf":
        return _words(values.ravel()) if isinstance(value, tuple | np.ndarray) else str(value)
    text = f"{_numbers(values)} {unit}".rstrip()
    return f"{text} ({_numbers(values / _SECOND_UNITS[also])} {also})" if also else text


def _words(values: Any) -> str:
    if values.size > _LONGEST_SERIES:
        return ", ".join(f"{count} {word}" for word, count in Counter(map(str, values)).items())
    return ", ".join(map(str, values))


def _numbers(values: Any) -> str:
    if values.size > _LONGEST_SERIES:
        return f"{values.size} values, {_numbers(values.min())} to {_numbers(values.max())}"
    if values.dtype.kind in "iu":
        return ", ".join(f"{value:,}" for value in values.flat)
    return ", ".join(significant(value) for value in values.flat)
